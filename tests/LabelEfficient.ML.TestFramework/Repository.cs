using System.Diagnostics;

namespace LabelEfficient.ML.TestFramework;

/// <summary>The checkout that the tests were built in.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    /// <summary>How to run a project that this build has already built, in a process of its own.</summary>
    public static ProcessStartInfo StartInfo(string project, params string[] arguments)
    {
        var output = new DirectoryInfo(AppContext.BaseDirectory);
        string name = project == "src/LabelEfficient.ML.Tool" ? "labeleff" : Path.GetFileName(project);
        string assembly = Path.Combine(PathOf(project), "bin", output.Parent.Name, output.Name, name + ".dll");
        return new("dotnet", [assembly, .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true };
    }

    /// <summary>Runs a project to its end, and returns what it printed.</summary>
    public static string Run(string project, params string[] arguments) => Run(StartInfo(project, arguments));

    public static string Run(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string printed = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? printed : throw new InvalidOperationException($"{string.Join(' ', start.ArgumentList)} failed: {errors.Result}");
    }

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "LabelEfficient.ML.sln")) ? folder.FullName : FindRoot(folder.Parent);
}

public sealed class ScratchFolder : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("labelefficient-");

    public string this[string name] => Path.Combine(_folder.FullName, name);

    public void Dispose() => _folder.Delete(recursive: true);
}
