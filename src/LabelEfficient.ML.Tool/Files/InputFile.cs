using LabelEfficient.ML.Tool.Faults;

namespace LabelEfficient.ML.Tool.Files;

/// <summary>Opens the user's files.</summary>
internal static class InputFile
{
    public static FileStream Open(string path)
    {
        if (!File.Exists(path))
        {
            bool isFolder = Directory.Exists(path);
            throw new InputException(isFolder ? $"{path} is a folder. Name a file." : $"'{path}' does not exist. Check the path.");
        }

        // Spreadsheets keep a file open for writing while they show it.
        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 4096, FileOptions.SequentialScan);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new InputException($"{path} is a pipe, and it has to be read more than once. Save it to a file first.");
        }

        return stream;
    }

    /// <summary>The first bytes, which tell a file's format.</summary>
    public static byte[] Start(string path)
    {
        using FileStream stream = Open(path);
        byte[] start = new byte[8];
        return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    /// <summary>The last bytes, as many as <see cref="Start"/> gives.</summary>
    public static byte[] End(string path)
    {
        using FileStream stream = Open(path);
        byte[] end = new byte[Math.Min(8, stream.Length)];
        stream.Seek(-end.Length, SeekOrigin.End);
        stream.ReadExactly(end);
        return end;
    }

    /// <summary>Changes whenever the file does.</summary>
    public static (long Length, DateTime Written) Stamp(string path) => (new FileInfo(path).Length, File.GetLastWriteTimeUtc(path));
}
