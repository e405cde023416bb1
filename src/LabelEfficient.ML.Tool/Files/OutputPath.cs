using LabelEfficient.ML.Tool.Faults;

namespace LabelEfficient.ML.Tool.Files;

/// <summary>Checks a destination before the work starts.</summary>
internal static class OutputPath
{
    /// <summary>The full path, with every link in it followed.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        return file.LinkTarget is not null ? Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName)
            : file.DirectoryName is null ? file.FullName
            : Path.Combine(Resolve(file.DirectoryName), file.Name);
    }

    public static bool AreSame(string first, string second)
    {
        StringComparison comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        return string.Equals(Resolve(first), Resolve(second), comparison);
    }

    public static void Check(string path, params string[] inputs)
    {
        // Renaming a file onto a device such as /dev/null would replace the device.
        string full = Path.GetFullPath(path);
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path) || Path.GetDirectoryName(full) is "/dev" or "/dev/fd")
        {
            throw new InputException($"{path} is a folder or a device. Name a file to write.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(full)))
        {
            throw new InputException($"The folder of {path} does not exist. Create it, or choose another path.");
        }

        if (inputs.Any(input => AreSame(input, path)))
        {
            throw new InputException($"{path} is an input of this command, and would be overwritten. Choose another output.");
        }
    }
}
