using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>The targets that are offered, and the words for them that every command shares.</summary>
internal static class Accuracy
{
    public const double UsualTarget = 0.01;

    public static readonly double[] Targets = [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001];

    public const string Meaning = "Excess is the squared error that a fit has on top of that of a fit on every label.";

    public static string TooFewForBound(long labels, long enough) =>
        $"With {Printable.Count(labels, "label")}, fit cannot say how close it is to a fit on every label. That takes {enough:N0}.";
}
