using LabelEfficient.ML.Tool.Models;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>The pages' charts.</summary>
internal static class ReportCharts
{
    // From Okabe and Ito's palette, which colour-blind readers can tell apart.
    public const string ChosenColor = "#0072B2";
    public const string RandomColor = "#D55E00";

    // Below this, an excess is rounding error from labelling every row, and would stretch the axis.
    private const double Negligible = 1e-9;
    private const int Bins = 40;

    public static string Excess(Evaluation evaluation)
    {
        IEnumerable<double> excesses = evaluation.Curve.Points.SelectMany(p => new[] { p.MeanExcessLoss, p.MedianExcessLoss });
        double[] values = [.. excesses.Where(excess => excess > Negligible), evaluation.Target];
        var chart = new Chart(LabelsAxis(evaluation), new Axis("Excess squared error", values, Printable.Percent));
        chart.AddLevel(evaluation.Target);
        foreach ((LearningCurvePoint[] points, string color) in Series(evaluation))
        {
            chart.AddLine(Visible(points, point => point.MedianExcessLoss), color, dashed: true);
            chart.AddLine(Visible(points, point => point.MeanExcessLoss), color);
        }

        return chart.ToSvg("Excess squared error against the number of labels, for chosen and for random rows");
    }

    public static string HeldOutError(Evaluation evaluation, double withAllLabels)
    {
        double[] values = [.. evaluation.Curve.Points.Select(p => p.HeldOutError ?? 0), withAllLabels];
        var chart = new Chart(LabelsAxis(evaluation), new Axis("Root mean squared error", values, Tick));
        chart.AddLevel(withAllLabels);
        foreach ((LearningCurvePoint[] points, string color) in Series(evaluation))
        {
            chart.AddLine(points.Select(p => ((double)p.Labels, p.HeldOutError ?? 0)), color);
        }

        return chart.ToSvg("Error on held-out rows against the number of labels, for chosen and for random rows");
    }

    /// <param name="relative">Each row's leverage as a multiple of the average.</param>
    public static string Leverage(double[] relative)
    {
        double low = 0.99 * relative.Min();
        double step = Math.Pow(1.01 * relative.Max() / low, 1.0 / Bins);
        Dictionary<int, int> counts = relative
            .GroupBy(value => (int)Math.Log(value / low, step))
            .ToDictionary(bin => bin.Key, bin => bin.Count());
        var chart = new Chart(
            new Axis("Leverage, as a multiple of the average", [low, low * Math.Pow(step, Bins)], value => Tick(value) + "×"),
            new Axis("Rows", [0.7, counts.Values.Max()], Tick));
        foreach ((int bin, int count) in counts)
        {
            chart.AddBar(low * Math.Pow(step, bin), low * Math.Pow(step, bin + 1), count, ChosenColor);
        }

        return chart.ToSvg("A histogram of the rows' leverage");
    }

    public static string PredictedAgainstActual(LabelledRow[] usual, LabelledRow[] suspect, string label)
    {
        double[] values = [.. usual.Concat(suspect).SelectMany(row => new[] { row.Label, row.Score })];
        Axis Linear(string title) => new($"{title} {Printable.Text(label)}", values, Tick, isLogarithmic: false);
        var chart = new Chart(Linear("Predicted"), Linear("Actual"));
        chart.AddDots(usual.Select(row => (row.Score, row.Label)), ChosenColor, opacity: 0.4);
        chart.AddDots(suspect.Select(row => (row.Score, row.Label)), RandomColor, opacity: 1);
        chart.AddDiagonal(values.Min(), values.Max());
        return chart.ToSvg("The actual label of each labelled row against the predicted one");
    }

    private static IEnumerable<(double, double)> Visible(LearningCurvePoint[] points, Func<LearningCurvePoint, double> excess) =>
        points.Where(point => excess(point) > Negligible).Select(point => ((double)point.Labels, excess(point)));

    private static (LearningCurvePoint[], string)[] Series(Evaluation evaluation) =>
        [(evaluation.Random, RandomColor), (evaluation.Chosen, ChosenColor)];

    private static Axis LabelsAxis(Evaluation evaluation) =>
        new("Labels", evaluation.Curve.Points.Select(point => (double)point.Labels), Tick);

    public static string Tick(double value) => Printable.Number(value);
}
