using System.Diagnostics;
using System.Text.Json;
using LabelEfficient.ML.TestFramework;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>What we are measured against.</summary>
public static class Peers
{
    /// <summary>Seconds for each named function of peers.py. PYTHON names the interpreter.</summary>
    public static Dictionary<string, double> InPython(int rows, int columns, params string[] names) =>
        JsonSerializer.Deserialize<Dictionary<string, double>>(Run("peers.py", [$"{rows}", $"{columns}", .. names]));

    /// <summary>Runs one of this folder's scripts, and returns what it printed.</summary>
    public static string Run(string script, params string[] arguments)
    {
        string path = Repository.PathOf($"tests/LabelEfficient.ML.Benchmarks/{script}");
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("PYTHON") ?? "python3", [path, .. arguments]) { RedirectStandardOutput = true };

        // Where these are set, they hold OpenBLAS to older and slower kernels.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        using var python = Process.Start(start);
        string printed = python.StandardOutput.ReadToEnd();
        python.WaitForExit();
        return python.ExitCode == 0
            ? printed
            : throw new InvalidOperationException("The peers need SciPy, pandas and scikit-learn. Install them, or set PYTHON to an interpreter that has them.");
    }
}
