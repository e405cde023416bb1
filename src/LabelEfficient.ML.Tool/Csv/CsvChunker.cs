using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>Whole records of a file, as UTF-8 in a rented buffer.</summary>
internal sealed record CsvChunk(byte[] Buffer, int Length, long FirstLine) : IDisposable
{
    public void Dispose() => ArrayPool<byte>.Shared.Return(Buffer, clearArray: false);
}

/// <summary>Cuts a file between records, so that the pieces can be parsed on all cores.</summary>
internal sealed class CsvChunker(CsvSource source, Encoding encoding, char separator)
{
    public const int UsualBytes = 1 << 20;

    private const int LargestRecordBytes = 16 << 20;
    private const byte Quote = (byte)'"';
    private const byte Return = (byte)'\r';
    private const byte Feed = (byte)'\n';

    public IEnumerable<CsvChunk> Read(int chunkBytes = UsualBytes)
    {
        using Stream stream = source.OpenAsUtf8(encoding);
        byte[] carried = new byte[Encoding.UTF8.Preamble.Length];
        carried = carried[..Fill(stream, carried)];
        carried = carried.AsSpan().SequenceEqual(Encoding.UTF8.Preamble) ? [] : carried;
        long line = 1;
        int size = chunkBytes;
        while (true)
        {
            size = Math.Max(size, carried.Length + 1);
            byte[] buffer = ArrayPool<byte>.Shared.Rent(size);
            carried.CopyTo(buffer, 0);
            int length = carried.Length + Fill(stream, buffer.AsSpan(carried.Length, size - carried.Length));
            if (length == 0)
            {
                yield break;
            }

            (int end, int lines) = Cut(buffer.AsSpan(0, length), isLast: length < size);
            if (end == 0 && size > LargestRecordBytes)
            {
                string problem = $"a row is longer than {LargestRecordBytes >> 20} MB. Look for a quote that is never closed.";
                throw InputException.At(new Place(source.Path, line), problem);
            }

            carried = buffer[end..length];
            size = end > 0 ? chunkBytes : Math.Min(2 * size, LargestRecordBytes + 2);
            if (end > 0)
            {
                yield return new CsvChunk(buffer, end, line);
            }

            line += lines;
        }
    }

    private static int CountLines(ReadOnlySpan<byte> text) =>
        text.Count(Feed) + (text.Contains(Return) ? text.Count(Return) - text.Count("\r\n"u8) : 0);

    private int Fill(Stream stream, Span<byte> space)
    {
        try
        {
            return stream.ReadAtLeast(space, space.Length, throwOnEndOfStream: false);
        }
        catch (DecoderFallbackException e)
        {
            const string Remedy = "Save it as UTF-8, or check --encoding.";
            throw new InputException($"{source.Path} has bytes that its encoding does not allow. {Remedy}", e);
        }
    }

    // Takes as many whole records as a block can hold.
    private (int End, int Lines) Cut(ReadOnlySpan<byte> text, bool isLast)
    {
        int end = isLast ? text.Length : EndOfRecords(text);
        int lines = CountLines(text[..end]);
        for (int window = end / 2; lines >= RowBlock.MostRows; window /= 2)
        {
            int earlier = EndOfRecords(text[..window]);
            if (earlier == 0)
            {
                // One record has most of these lines, so it goes alone.
                end = EndOfFirstRecord(text[..end]);
                return (end, CountLines(text[..end]));
            }

            (end, lines) = (earlier, CountLines(text[..earlier]));
        }

        return (end, lines);
    }

    private int EndOfFirstRecord(ReadOnlySpan<byte> text)
    {
        (int low, int high) = (0, text.Length);
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = EndOfRecords(text[..middle]) == 0 ? (middle, high) : (low, middle);
        }

        return EndOfRecords(text[..high]) is > 0 and int end ? end : text.Length;
    }

    // The position after the last line break that is outside quotes; 0 if there is none.
    private int EndOfRecords(ReadOnlySpan<byte> text)
    {
        // A return at the very end may be half of a line break.
        text = text is [.., Return] ? text[..^1] : text;
        int end = text.LastIndexOfAny(Feed, Return) + 1;
        while (OpenQuoteAtEnd(text[..end]) is >= 0 and int quote)
        {
            end = text[..quote].LastIndexOfAny(Feed, Return) + 1;
        }

        return end;
    }

    // Quotes come in runs. An even run changes nothing. An odd run in mid-cell leaves the text outside quotes, whether
    // it closes a cell or is the inch mark of 5" pipe. So only the odd runs after the last such one need be counted.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int OpenQuoteAtEnd(ReadOnlySpan<byte> text)
    {
        int lastOpening = -1;
        bool isInside = false;
        while (text.LastIndexOf(Quote) is >= 0 and int last)
        {
            int first = text[..last].LastIndexOfAnyExcept(Quote) + 1;
            text = text[..first];
            if ((last - first) % 2 == 1)
            {
                continue;
            }

            if (!IsAtStartOfCell(text))
            {
                break;
            }

            lastOpening = Math.Max(lastOpening, first);
            isInside = !isInside;
        }

        return isInside ? lastOpening : -1;
    }

    private bool IsAtStartOfCell(ReadOnlySpan<byte> before)
    {
        while (before is [.., (byte)' ' or (byte)'\t'])
        {
            if (before[^1] == separator || separator == CsvLayout.Spaces)
            {
                return true;
            }

            before = before[..^1];
        }

        return before.IsEmpty || before[^1] is Feed or Return || before[^1] == separator;
    }
}
