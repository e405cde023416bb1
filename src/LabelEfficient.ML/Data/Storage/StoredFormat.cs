using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using LabelEfficient.ML.Common;

namespace LabelEfficient.ML.Data;

/// <summary>
/// The envelope of everything that the library stores: "LBLEFF", two letters for the kind, a 32-bit version, a
/// 64-bit length, the payload, and the SHA-256 of all that. Numbers are little-endian.
/// </summary>
internal sealed record StoredFormat(string Tag, string Name, int Version)
{
    private const int HeaderLength = 20;
    private const int LargestPayload = 2_000_000_000;

    public static StoredFormat Leverage { get; } = new("LV", "leverage model", 1);

    public static StoredFormat Selection { get; } = new("RS", "row selection", 3);

    public static StoredFormat Run { get; } = new("LR", "labelling run", 4);

    public static StoredFormat Batch { get; } = new("LB", "batch of labels", 1);

    public static StoredFormat Summary { get; } = new("PS", "pool summary", 1);

    public static StoredFormat ShardedSelection { get; } = new("SS", "sharded selection", 1);

    public static StoredFormat ShardResult { get; } = new("SR", "shard result", 1);

    public static StoredFormat ShardRequest { get; } = new("SQ", "shard request", 3);

    public static StoredFormat DistributedSelection { get; } = new("DS", "distributed selection", 1);

    public static StoredFormat Predictor { get; } = new("PR", "predictor", 2);

    private static ReadOnlySpan<byte> Magic => "LBLEFF"u8;

    public static void CheckFolder(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (Path.GetDirectoryName(Path.GetFullPath(path)) is var folder && !Directory.Exists(folder))
        {
            throw new DirectoryNotFoundException($"Cannot save '{path}', because the folder '{folder}' does not exist. Create it first.");
        }
    }

    /// <summary>Writes beside the path and then renames, so that a failure leaves the old file whole.</summary>
    public static void WriteFile(string path, Action<Stream> save)
    {
        CheckFolder(path);
        string temporary = $"{path}.{Path.GetRandomFileName()}.tmp";
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew))
            {
                save(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Whether the bytes are the start of one envelope and no more. After a power cut, zeros may stand for the rest.</summary>
    public static bool IsCutShort(ReadOnlySpan<byte> bytes)
    {
        bytes = bytes.TrimEnd((byte)0);
        if (bytes.Length < HeaderLength)
        {
            return Magic.StartsWith(bytes[..Math.Min(bytes.Length, Magic.Length)]);
        }

        long length = BinaryPrimitives.ReadInt64LittleEndian(bytes[12..]);
        return bytes.LastIndexOf(Magic) == 0 && length > bytes.Length - HeaderLength - SHA256.HashSizeInBytes;
    }

    public void Write(Stream stream, Action<PayloadWriter> write)
    {
        ArgumentNullException.ThrowIfNull(stream);
        using var buffer = new MemoryStream();
        using var writer = new PayloadWriter(buffer);
        writer.Write(Magic);
        writer.Write(Encoding.ASCII.GetBytes(Tag));
        writer.Write(Version);
        writer.Write(0L);
        write(writer);
        Span<byte> bytes = buffer.GetBuffer().AsSpan(0, (int)buffer.Length);
        if (bytes.Length - HeaderLength > LargestPayload)
        {
            throw new InvalidOperationException(Invariant(
                $"This {Name} is past the limit of {LargestPayload:N0} bytes for a file. Use a smaller budget."));
        }

        BinaryPrimitives.WriteInt64LittleEndian(bytes[12..], bytes.Length - HeaderLength);
        stream.Write(bytes);
        stream.Write(SHA256.HashData(bytes));
    }

    public T Read<T>(Stream stream, Func<PayloadReader, T> read)
    {
        ArgumentNullException.ThrowIfNull(stream);
        using var buffer = new MemoryStream();
        var (version, length) = ReadHeader(stream, buffer);

        // In pieces, so that a false length cannot claim memory that the stream does not fill.
        var piece = new byte[1 << 16];
        for (long left = length; left > 0; left -= piece.Length)
        {
            buffer.Write(Fill(stream, piece.AsSpan(0, (int)Math.Min(left, piece.Length))));
        }

        byte[] checksum = SHA256.HashData(buffer.GetBuffer().AsSpan(0, (int)buffer.Length));
        if (!Fill(stream, piece.AsSpan(0, checksum.Length)).SequenceEqual(checksum))
        {
            throw Damaged("its checksum does not match");
        }

        buffer.Position = HeaderLength;
        using var reader = new PayloadReader(buffer, this, version);
        try
        {
            T value = read(reader);
            return buffer.Position == buffer.Length ? value : throw Damaged("it holds more than it should");
        }
        catch (Exception exception) when (exception is IOException or FormatException or ArgumentException)
        {
            throw Damaged("its contents are not valid");
        }
    }

    public InvalidDataException Damaged(string evidence) => new($"The {Name} is damaged: {evidence}. Restore the file from a copy.");

    private (int Version, long Length) ReadHeader(Stream stream, MemoryStream buffer)
    {
        Span<byte> header = stackalloc byte[HeaderLength];
        int read = stream.ReadAtLeast(header, HeaderLength, throwOnEndOfStream: false);
        if (!Magic.StartsWith(header[..Math.Min(read, Magic.Length)]))
        {
            throw new InvalidDataException(
                $"This is not a {Name} saved by LabelEfficient.ML. Check the path, and that the stream is at its start.");
        }

        Fill(stream, header[read..]);
        string tag = Encoding.ASCII.GetString(header[6..8]);
        if (tag != Tag)
        {
            StoredFormat[] known =
                [Leverage, Selection, Run, Batch, Summary, ShardedSelection, ShardResult, ShardRequest, DistributedSelection, Predictor];
            StoredFormat? other = Array.Find(known, format => format.Tag == tag);
            throw new InvalidDataException($"This is a {other?.Name ?? "file of an unknown kind"}, not a {Name}. Check the path.");
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(header[8..]);
        if (version > Version)
        {
            throw new InvalidDataException(Invariant(
                $"This {Name} has format version {version}, which is newer than this library's {Version}. Update the "
                + $"LabelEfficient.ML package."));
        }

        long length = BinaryPrimitives.ReadInt64LittleEndian(header[12..]);
        buffer.Write(header);
        return version < 1 ? throw Damaged("its version is not valid")
            : length is < 0 or > LargestPayload
                ? throw Damaged(Invariant($"it claims {length:N0} bytes, and the limit is {LargestPayload:N0}"))
            : (version, length);
    }

    private Span<byte> Fill(Stream stream, Span<byte> bytes) =>
        bytes.IsEmpty || stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == bytes.Length
            ? bytes
            : throw Damaged("it is truncated");
}
