using System.IO.Compression;
using K4os.Compression.LZ4;
using Parquet.Meta;
using Parquet.Schema;
using Snappier;
using Encoding = Parquet.Meta.Encoding;

namespace LabelEfficient.ML.Tool.ParquetFiles;

/// <summary>
/// Reads Booleans that are stored in runs, as pages of version 2 usually have them.
/// Parquet.Net 6.1 takes their width to be 0 bits, and then either fails or reads every one as false.
/// </summary>
internal static class RunLengthBooleans
{
    /// <summary>The chunk's values, or null if it has no such page and the library can read it.</summary>
    public static ColumnValues<bool>? Read(Stream file, ColumnMetaData chunk, DataField field)
    {
        if (chunk.Type != Parquet.Meta.Type.BOOLEAN)
        {
            return null;
        }

        using var reader = new BinaryReader(file, System.Text.Encoding.UTF8, leaveOpen: true);
        (PageHeader Header, long Start)[] pages = [.. DataPages(reader, chunk)];
        if (!pages.Any(page => page.Header.Encoding == Encoding.RLE))
        {
            return null;
        }

        if (field.MaxRepetitionLevel > 0)
        {
            throw new InvalidDataException("lists of Booleans in runs are not supported");
        }

        (List<bool> values, List<int> levels) = ([], []);
        foreach ((PageHeader header, long start) in pages)
        {
            file.Position = start;
            byte[] stored = new byte[header.StoredSize];
            file.ReadExactly(stored);
            ReadPage(header, stored, chunk.Codec, field.MaxDefinitionLevel, values, levels);
        }

        return new(values.ToArray(), levels.ToArray(), default);
    }

    private static IEnumerable<(PageHeader, long)> DataPages(BinaryReader reader, ColumnMetaData chunk)
    {
        Stream file = reader.BaseStream;
        file.Position = chunk.DictionaryPageOffset is long first and > 0 ? Math.Min(first, chunk.DataPageOffset) : chunk.DataPageOffset;
        for (long left = chunk.NumValues; left > 0;)
        {
            var header = new PageHeader(reader);
            long start = file.Position;
            if (header.StoredSize < 0 || header.StoredSize > file.Length - start || header.Count < 0 || header.Count > left)
            {
                throw new InvalidDataException("a page's header is damaged");
            }

            if (header.IsVersion1 || header.IsVersion2)
            {
                left -= header.Count;
                yield return (header, start);
            }

            file.Position = start + header.StoredSize;
        }
    }

    private static void ReadPage(PageHeader header, byte[] stored, CompressionCodec codec, int topLevel, List<bool> all, List<int> levels)
    {
        int open = header.RepetitionBytes + header.DefinitionBytes;
        byte[] body = header.IsPacked && stored.Length > open ? Unpack(stored[open..], codec, header) : stored[open..];
        using var reader = new BinaryReader(new MemoryStream(body));
        int count = header.Count;
        if (topLevel > 0)
        {
            byte[] runs = header.IsVersion2 ? stored[header.RepetitionBytes..open] : ReadWithLength(reader);
            int[] own = Decode(runs, width: int.Log2(topLevel) + 1, count);
            levels.AddRange(own);
            count = own.Count(level => level == topLevel);
        }

        all.AddRange((header.Encoding switch
        {
            _ when count == 0 => [],
            Encoding.RLE => Decode(ReadWithLength(reader), width: 1, count),
            Encoding.PLAIN => Bits(reader.ReadBytes((count + 7) / 8), width: 1, count),
            _ => throw new InvalidDataException($"Booleans in {header.Encoding} are not supported"),
        }).Select(value => value == 1));
    }

    private static byte[] ReadWithLength(BinaryReader reader) =>
        reader.ReadBytes((int)Math.Min(reader.ReadUInt32(), reader.BaseStream.Length));

    // Each run is one value repeated, or groups of eight values packed bit by bit.
    private static int[] Decode(byte[] runs, int width, int count)
    {
        using var reader = new BinaryReader(new MemoryStream(runs));
        int[] values = new int[count];
        for (int done = 0; done < count;)
        {
            uint start = (uint)reader.Read7BitEncodedInt();
            bool isRepeat = start % 2 == 0;
            int length = (int)Math.Min(count - done, (isRepeat ? 1L : 8L) * (start / 2));
            if (isRepeat)
            {
                values.AsSpan(done, length).Fill(reader.ReadByte());
            }
            else
            {
                Bits(reader.ReadBytes(((length * width) + 7) / 8), width, length).CopyTo(values, done);
            }

            done += length;
        }

        return values;
    }

    private static int[] Bits(byte[] packed, int width, int count)
    {
        int[] values = 8L * packed.Length >= (long)count * width ? new int[count] : throw new InvalidDataException("a page is cut short");
        for (int bit = 0; bit < count * width; bit++)
        {
            values[bit / width] |= ((packed[bit / 8] >> (bit % 8)) & 1) << (bit % width);
        }

        return values;
    }

    private static byte[] Unpack(byte[] packed, CompressionCodec codec, PageHeader header)
    {
        // No page needs more than a few bytes a row, whatever its header claims.
        byte[] bytes = new byte[Math.Clamp(header.UnpackedSize, 0, (8L * header.Count) + 1024)];
        switch (codec)
        {
            case CompressionCodec.UNCOMPRESSED:
                return packed;
            case CompressionCodec.SNAPPY:
                return bytes[..Snappy.Decompress(packed, bytes)];
            case CompressionCodec.LZ4_RAW:
                return bytes[..LZ4Codec.Decode(packed, bytes)];
        }

        using var source = new MemoryStream(packed);
        using Stream stream = codec switch
        {
            CompressionCodec.GZIP => new GZipStream(source, CompressionMode.Decompress),
            CompressionCodec.BROTLI => new BrotliStream(source, CompressionMode.Decompress),
            CompressionCodec.ZSTD => new ZstdSharp.DecompressionStream(source),
            _ => throw new InvalidDataException($"Booleans packed with {codec} are not supported"),
        };
        return bytes[..stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
    }
}
