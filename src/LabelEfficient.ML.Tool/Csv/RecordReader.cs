using System.Text;
using CsvHelper;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>Reads the records of a file that are not blank, and cleans each cell. It allocates nothing for an ASCII record.</summary>
internal sealed class RecordReader : IDisposable
{
    private const int LargestRecordBytes = 16 << 20;

    private readonly string _path;
    private readonly CsvReader _reader;
    private char[] _text = new char[256];
    private ReadOnlyMemory<char>[] _cells = [];
    private CsvMalformedReason? _fault;

    public RecordReader(string path, Encoding encoding, char separator)
    {
        _path = path;
        var options = new CsvReaderOptions
        {
            Separator = separator,
            HasHeader = false,
            TrimWhitespace = true,
            TrackLineNumbers = true,
            MaxRecordSize = LargestRecordBytes,
            OnMalformedRecord = record => _fault = record.Reason,
        };
        Stream stream = CsvFile.OpenStream(path);
        _reader = encoding.CodePage == Encoding.UTF8.CodePage
            ? CsvReader.Create(stream, options)
            : CsvReader.Create(new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false), options);
    }

    public long Line => _reader.LineNumber;

    public int Count { get; private set; }

    /// <summary>The number of cells up to the last one that is filled.</summary>
    public int Extent { get; private set; }

    /// <summary>Whether a stray quote may have swallowed the lines after this record's first.</summary>
    public bool HasOpenQuote =>
        _fault == CsvMalformedReason.UnterminatedQuote
        || (_fault == CsvMalformedReason.TextAfterClosingQuote && _reader.RawRecord.IndexOfAny((byte)'\n', (byte)'\r') >= 0);

    /// <summary>A cell, valid until the next read. Cells past the end of the record are empty.</summary>
    public ReadOnlyMemory<char> this[int index] => index < Count ? _cells[index] : default;

    public bool Read()
    {
        try
        {
            do
            {
                _fault = null;
                if (!_reader.Read())
                {
                    return false;
                }

                DecodeCells();
            }
            while (Extent == 0);
            return true;
        }
        catch (CsvFormatException e)
        {
            throw new InputException($"{_path}, after line {Line}: a row is longer than {LargestRecordBytes >> 20} MB. Look for a quote that is never closed.", e);
        }
        catch (DecoderFallbackException e)
        {
            throw new InputException($"{_path} has bytes that its encoding does not allow. Save it as UTF-8, or check --encoding.", e);
        }
    }

    public string[] ToStrings() => [.. _cells.Take(Count).Select(cell => cell.ToString())];

    public void Dispose() => _reader.Dispose();

    private static bool IsPadding(char c) => char.IsWhiteSpace(c) || c is '\0' or '\uFEFF' or '\u200B';

    private static ReadOnlyMemory<char> Clean(ReadOnlyMemory<char> cell, bool isAscii)
    {
        ReadOnlySpan<char> text = cell.Span;
        int start = 0;
        int end = text.Length;
        while (start < end && IsPadding(text[start]))
        {
            start++;
        }

        while (start < end && IsPadding(text[end - 1]))
        {
            end--;
        }

        if (start < end && text[start] == CellText.FormulaEscape && CellText.LooksLikeFormula(text[(start + 1)..end]))
        {
            start++;
        }

        // One category must have one spelling, whichever system saved its accents, spaces and line breaks. Normalize throws on U+FFFE.
        cell = cell[start..end];
        return isAscii && !text.Contains('\r')
            ? cell
            : cell.ToString().Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\u00A0', ' ').Replace('\uFFFE', '\uFFFD').Normalize().AsMemory();
    }

    private void DecodeCells()
    {
        Count = _reader.FieldCount;
        Extent = 0;
        if (_cells.Length < Count)
        {
            _cells = new ReadOnlyMemory<char>[Count];
        }

        if (_text.Length < _reader.RawRecord.Length)
        {
            _text = new char[2 * _reader.RawRecord.Length];
        }

        for (int i = 0, used = 0; i < Count; i++)
        {
            ReadOnlySpan<byte> bytes = _reader.GetSpan(i);
            int length = Encoding.UTF8.GetChars(bytes, _text.AsSpan(used));
            _cells[i] = Clean(_text.AsMemory(used, length), isAscii: length == bytes.Length);
            used += length;
            Extent = _cells[i].IsEmpty ? Extent : i + 1;
        }
    }
}
