using LabelEfficient.ML.TestFramework;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>Prints each row as soon as it is measured.</summary>
internal static class Table
{
    public static void Begin(string title, params string[] headings) => Console.WriteLine($"\n### {title}\n\n{Markdown.Header(headings)}");

    public static void Row(params object[] cells) => Console.WriteLine(Markdown.Row([.. cells.Select(cell => cell is double seconds ? Time(seconds) : cell)]));

    /// <summary>A peer's time, and how many times ours that is.</summary>
    public static string Beside(double peer, double ours) => $"{Time(peer)} ({peer / ours:0.0}×)";

    private static string Time(double seconds) => seconds < 1 ? $"{1000 * seconds:0} ms" : $"{seconds:0.0#} s";
}
