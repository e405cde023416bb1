namespace LabelEfficient.ML.Tool.Files;

/// <summary>A temporary file that only its owner can open, and that is gone once it is closed, even by a kill.</summary>
internal static class ScratchFile
{
    public static FileStream Create()
    {
        string path = Path.Combine(Path.GetTempPath(), $"labeleff-{Path.GetRandomFileName()}");
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.None,
            BufferSize = 0,
        };
        if (OperatingSystem.IsWindows())
        {
            options.Options = FileOptions.DeleteOnClose;
            return new FileStream(path, options);
        }

        // An open file outlives its name.
        options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var stream = new FileStream(path, options);
        File.Delete(path);
        return stream;
    }
}
