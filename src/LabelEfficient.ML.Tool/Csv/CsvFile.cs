using System.Text;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>A table on disk whose encoding, separator and header are known. It can be read any number of times.</summary>
internal sealed class CsvFile
{
    private readonly CsvLayout _layout;
    private readonly Dictionary<string, int> _indexByName = new(NameComparer);
    private readonly (long, DateTime) _stamp;

    private CsvFile(string path, FileEncoding encoding, CsvLayout layout, ReadingOptions options)
    {
        (Path, Encoding, _layout, Options) = (path, encoding, layout, options);
        _stamp = Stamp(path);
        Names = [.. layout.Header.Select((name, i) => name.Length > 0 ? name : $"column {i + 1}")];
        NamedWidth = Array.FindLastIndex(layout.Header, name => name.Length > 0) + 1;
        for (int i = 0; i < Names.Count; i++)
        {
            if (!_indexByName.TryAdd(Names[i], i))
            {
                throw InputException.At(path, layout.HeaderLine, $"two columns are named {CellText.Quote(Names[i])}. Rename one of them.");
            }
        }
    }

    public static StringComparer NameComparer => StringComparer.OrdinalIgnoreCase;

    public string Path { get; }

    public FileEncoding Encoding { get; }

    public ReadingOptions Options { get; }

    public char Separator => _layout.Separator;

    public IReadOnlyList<string> Names { get; }

    /// <summary>The number of columns up to the last one that has a name.</summary>
    public int NamedWidth { get; }

    public static CsvFile Open(string path, ReadingOptions options, Action<string> note)
    {
        FileEncoding encoding;
        using (Stream stream = OpenStream(path))
        {
            encoding = FileEncoding.Detect(path, stream, options.Encoding);
        }

        var file = new CsvFile(path, encoding, CsvLayout.Detect(path, encoding.Encoding), options);
        if (encoding.IsGuess)
        {
            note($"{path} is not UTF-8, and was read as Windows-1252. If its accents look wrong, give --encoding.");
        }

        if (file._layout.RecordsAbove > 0)
        {
            note($"{path}: line {file._layout.HeaderLine} was taken as the header, and the text above it was passed over.");
        }

        return file;
    }

    public static FileStream OpenStream(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException(Directory.Exists(path) ? $"{path} is a folder. Name a file." : $"'{path}' does not exist. Check the path.");
        }

        // Spreadsheets keep a file open for writing while they show it.
        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new InputException($"{path} is a pipe, and it has to be read more than once. Save it to a file first.");
        }

        return stream;
    }

    public int? IndexOf(string name) => _indexByName.TryGetValue(name.Trim().Normalize(NormalizationForm.FormC), out int index) ? index : null;

    /// <param name="purpose">Ends the sentence "The file has no column X, ...".</param>
    public int Require(string name, string purpose) =>
        IndexOf(name) ?? throw new InputException(
            $"{Path} has no column {CellText.Quote(name)}, {purpose}. Its columns are: {string.Join(", ", Names.Take(30))}{(Names.Count > 30 ? ", ..." : ".")}");

    public bool IsUnnamed(int column) => _layout.Header[column].Length == 0;

    /// <param name="allowShortRows">Whether a row may leave out empty cells at its end.</param>
    public RowReader ReadRows(bool allowShortRows = false)
    {
        EnsureUnchanged();
        var records = new RecordReader(Path, Encoding.Encoding, Separator);
        for (int i = 0; i <= _layout.RecordsAbove; i++)
        {
            records.Read();
        }

        return new RowReader(this, records, allowShortRows ? 0 : NamedWidth);
    }

    public void EnsureUnchanged()
    {
        if (Stamp(Path) != _stamp)
        {
            throw new InputException($"{Path} changed while it was being read. Run the command again.");
        }
    }

    private static (long, DateTime) Stamp(string path) => (new FileInfo(path).Length, File.GetLastWriteTimeUtc(path));
}
