using System.Runtime.CompilerServices;
using System.Text;
using CsvHelper;
using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>Reads the records of a chunk that are not blank.</summary>
internal sealed class CsvRecords : IDisposable
{
    private const byte Quote = (byte)'"';

    private readonly CsvChunk _chunk;
    private readonly CsvReaderOptions _options;
    private CsvReader _reader;
    private ReadOnlyMemory<byte> _text;
    private long _firstLine;
    private CsvMalformedReason? _fault;

    public CsvRecords(CsvChunk chunk, char separator)
    {
        _chunk = chunk;
        bool isSpaced = separator == CsvLayout.Spaces;
        int length = isSpaced ? SpacesToTabs(chunk.Buffer.AsSpan(0, chunk.Length)) : chunk.Length;
        _options = new CsvReaderOptions
        {
            Separator = isSpaced ? '\t' : separator,
            HasHeader = false,
            TrimWhitespace = true,
            TrackLineNumbers = true,
            Encoding = Encoding.UTF8,
            OnMalformedRecord = record => _fault = record.Reason,
        };
        (_text, _firstLine) = (chunk.Buffer.AsMemory(0, length), chunk.FirstLine);
        _reader = CsvReader.Create(_text, _options);
    }

    public long Line => _firstLine + _reader.LineNumber - 1;

    public int Count { get; private set; }

    /// <summary>The number of cells up to the last one that is filled.</summary>
    public int Extent { get; private set; }

    /// <summary>Whether a stray quote may have swallowed the lines after this record's first.</summary>
    public bool HasOpenQuote =>
        _fault == CsvMalformedReason.UnterminatedQuote
        || (_fault == CsvMalformedReason.TextAfterClosingQuote && _reader.RawRecord.IndexOfAny((byte)'\n', (byte)'\r') >= 0);

    /// <summary>A cell, valid until the next is asked for. Cells past the end of the record are empty.</summary>
    public ReadOnlySpan<byte> this[int index]
    {
        // The library's trimming takes longer than all its other work, and most cells need none.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (index < Count ? _reader.GetRawSpan(index) : default) switch
        {
            [] => default,
            [> Quote, ..] and [.., > Quote] and var bare => bare,
            [Quote, .. var quoted, Quote] when !quoted.Contains(Quote) => quoted,
            _ => _reader.GetSpan(index),
        };
    }

    /// <summary>The same with the spaces around it, unless it is in quotes.</summary>
    public ReadOnlySpan<byte> Padded(int index) =>
        index < Count && _reader.GetRawSpan(index) is var raw && !raw.Contains(Quote) ? raw : this[index];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Read()
    {
        do
        {
            _fault = null;
            if (!_reader.Read())
            {
                return false;
            }

            Extent = Count = _reader.FieldCount;
            while (Extent > 0 && CellText.IsBlank(this[Extent - 1]))
            {
                Extent--;
            }
        }
        while (Extent == 0);
        return true;
    }

    /// <summary>Reads the record that starts on a later line, and parses nothing before it. False if the chunk ends first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool ReadAt(long line)
    {
        ReadOnlySpan<byte> rest = _text.Span;
        for (; _firstLine < line && rest.IndexOfAny((byte)'\n', (byte)'\r') is >= 0 and int end; _firstLine++)
        {
            rest = rest[(end + (rest[end..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1))..];
        }

        _text = _text[^rest.Length..];
        _reader.Dispose();
        _reader = CsvReader.Create(_text, _options);
        return _firstLine == line && Read();
    }

    public string[] ToStrings() => [.. Enumerable.Range(0, Count).Select(i => CellText.Clean(Encoding.UTF8.GetString(this[i])))];

    public void Dispose()
    {
        _reader.Dispose();
        _chunk.Dispose();
    }

    // Leaves one tab between cells and none at the ends of a line, and returns the new length.
    private static int SpacesToTabs(Span<byte> text)
    {
        int length = 0;
        (bool isQuoted, bool isInside, bool hasGap) = (false, false, false);
        foreach (byte next in text)
        {
            if (!isInside && next is (byte)' ' or (byte)'\t')
            {
                hasGap = true;
                continue;
            }

            bool startsLine = length == 0 || text[length - 1] is (byte)'\n' or (byte)'\r';
            if (!isInside && (hasGap || startsLine))
            {
                isQuoted = next == Quote;
                if (!startsLine && next is not ((byte)'\n' or (byte)'\r'))
                {
                    text[length++] = (byte)'\t';
                }
            }

            isInside ^= isQuoted && next == Quote;
            hasGap = false;
            text[length++] = next;
        }

        return length;
    }
}
