using LabelEfficient.ML.Tool.Faults;

namespace LabelEfficient.ML.Tool.Files;

/// <summary>Writes beside the destination and renames on commit, so that nobody ever finds half a file.</summary>
internal sealed class StagedFile : IDisposable
{
    private readonly string _destination;
    private readonly string _temporary;
    private readonly FileStream _stream;

    public StagedFile(string path)
    {
        _destination = OutputPath.Resolve(path);
        _temporary = Path.Combine(Path.GetDirectoryName(_destination)!, $".labeleff-{Path.GetRandomFileName()}");
        try
        {
            _stream = new FileStream(_temporary, FileMode.CreateNew, FileAccess.ReadWrite);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be written. Choose a folder that you can write to.", e);
        }

        if (!OperatingSystem.IsWindows() && File.Exists(_destination))
        {
            File.SetUnixFileMode(_stream.SafeFileHandle, File.GetUnixFileMode(_destination));
        }
    }

    public Stream Stream => _stream;

    public static void Write(string path, Action<Stream> write)
    {
        using var file = new StagedFile(path);
        write(file.Stream);
        file.Commit();
    }

    public void Commit()
    {
        _stream.Flush(flushToDisk: true);
        _stream.Dispose();
        try
        {
            File.Move(_temporary, _destination, overwrite: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{_destination} cannot be replaced. If a spreadsheet has it open, close it and try again.", e);
        }
    }

    public void Dispose()
    {
        try
        {
            _stream.Dispose();
        }
        finally
        {
            File.Delete(_temporary);
        }
    }
}
