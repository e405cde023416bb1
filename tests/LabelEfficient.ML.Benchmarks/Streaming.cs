using System.Diagnostics;
using LabelEfficient.ML.TestFramework;
using static LabelEfficient.ML.Benchmarks.Table;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>Time and memory on pools that are never held. Each runs once, in a process of its own.</summary>
internal static class Streaming
{
    public const string Command = "choose-from-stream";

    public static void Print()
    {
        Begin("Choosing 2,000 streamed rows", "Pool", "Time", "Peak memory of the process");
        foreach (int count in new[] { 2_000_000, 20_000_000 })
        {
            var (_, printed, peak) = Watch("tests/LabelEfficient.ML.Benchmarks", Command, $"{count}");
            Row($"{count:N0} × 50, generated", double.Parse(printed, null), peak);
        }

        using var folder = new ScratchFolder();
        Workload.WriteDiamonds(folder["big.csv"], 10_000_000);
        var tool = Watch("src/LabelEfficient.ML.Tool", "select", folder["big.csv"], "--label", "price", "--labels", "2000", "--output", folder["sheet.csv"]);
        Row($"`labeleff select` on 10,000,000 resampled diamonds, {new FileInfo(folder["big.csv"]).Length / 1e6:0} MB", tool.Seconds, tool.Peak);
    }

    public static void Choose(int count)
    {
        Select(1_000_000);
        Select(1_000_000);
        var clock = Stopwatch.StartNew();
        Select(count);
        Console.WriteLine(clock.Elapsed.TotalSeconds);

        static void Select(int rows) =>
            Workload.Ml.Data.SelectRowsToLabel(Workload.Load(Workload.Stream(rows, 50), 50), new SelectionOptions { Budget = LabelBudget.Rows(2000) });
    }

    private static (double Seconds, string Printed, string Peak) Watch(string project, params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(Repository.StartInfo(project, arguments));
        Task<string> printed = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        long peak = 0;
        while (!process.WaitForExit(20))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException) when (process.HasExited)
            {
                // The system keeps the peak only while the process lives.
            }
        }

        return process.ExitCode == 0 ? (clock.Elapsed.TotalSeconds, printed.Result, $"{peak / 1e6:0} MB") : throw new InvalidOperationException(errors.Result);
    }
}
