using System.Diagnostics;
using System.Text.Json;
using LabelEfficient.ML.TestFramework;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>What we are measured against.</summary>
public static class Peers
{
    /// <summary>Seconds for each named function of peers.py. PYTHON names the interpreter.</summary>
    public static Dictionary<string, double> InPython(int rows, int columns, params string[] names)
    {
        string script = Repository.PathOf("tests/LabelEfficient.ML.Benchmarks/peers.py");
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("PYTHON") ?? "python3", [script, $"{rows}", $"{columns}", .. names]) { RedirectStandardOutput = true };

        // Where these are set, they hold OpenBLAS to older and slower kernels.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        using var python = Process.Start(start);
        string printed = python.StandardOutput.ReadToEnd();
        python.WaitForExit();
        return python.ExitCode == 0
            ? JsonSerializer.Deserialize<Dictionary<string, double>>(printed)
            : throw new InvalidOperationException("The peers need SciPy and scikit-learn. Install them, or set PYTHON to an interpreter that has them.");
    }

    public static Vector<double> MathNetLeverage(Example[] rows) =>
        Matrix<double>.Build.Dense(rows.Length, rows[0].Features.Length, (i, j) => rows[i].Features[j]).QR(QRMethod.Thin).Q.PointwisePower(2).RowSums();
}
