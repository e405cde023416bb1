using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>Chosen rows against random rows, in the words and figures that the terminal and the page share.</summary>
internal sealed record Evaluation(Pool Pool, LearningCurveOptions Options, LearningCurve Curve, double Target)
{
    public static readonly string[] Headings =
        ["Labels", "Chosen: mean excess", "median", "95th percentile", "Random: mean excess", "median", "95th percentile"];

    public LearningCurvePoint[] Chosen => PointsOf(SelectionMethod.Pivotal);

    public LearningCurvePoint[] Random => PointsOf(SelectionMethod.Uniform);

    public string Verdict => (LabelsChosen, LabelsRandom) switch
    {
        (long chosen, long random) when chosen == Chosen[0].Labels =>
            $"{Goal} takes at most {chosen:N0} chosen labels, the fewest tried, and {random:N0} random ones suffice. "
            + "Give a smaller --excess to compare them.",
        (long chosen, long random) => $"{Goal} takes about {chosen:N0} chosen labels, or {random:N0} random ones. "
            + (chosen < random ? $"Choosing saves {1 - ((double)chosen / random):0%}." : "Choosing saves nothing here."),
        (long chosen, null) => $"{Goal} takes about {chosen:N0} chosen labels. Random rows did not reach it at any size tried.",
        (null, long random) => $"{Goal} takes about {random:N0} random labels. Chosen rows did not reach it at any size tried.",
        _ => $"{Goal} was not reached at any size tried. Give a larger --excess.",
    };

    public string Method =>
        $"{Accuracy.Meaning} Each figure is over {Printable.Count(Options.Repetitions, "draw")} "
        + $"from {Curve.PoolSize:N0} rows, with {Options.HeldOutFraction:0%} of the labelled rows held out (seed {Options.Seed}). "
        + (Options.Assisted ? "Every fit is assisted. " : "")
        + (Options.EstimateColumnNames.Count > 0 ? "Every fit uses the estimates. " : "")
        + "A random draw that misses a rare category is repaired, so plain random sampling can do worse.";

    public IEnumerable<string[]> TableRows =>
        Chosen.Zip(Random, (chosen, random) => (string[])[$"{chosen.Labels:N0}", .. Excesses(chosen), .. Excesses(random)]);

    public long? LabelsChosen => Curve.LabelsNeeded(SelectionMethod.Pivotal, Target);

    private string Goal => $"A mean excess of {Printable.Percent(Target)}";

    private long? LabelsRandom => Curve.LabelsNeeded(SelectionMethod.Uniform, Target);

    public Result ToResult(string? reportPath)
    {
        var json = new
        {
            PoolRows = Curve.PoolSize,
            Curve.Rank,
            Columns = ColumnSummary.Of(Pool),
            Target = new { Excess = Target, LabelsChosen, LabelsRandom },
            Chosen = Chosen.Select(ToJson),
            Random = Random.Select(ToJson),
            AllLabelsHeldOutRmse = Curve.AllLabelsHeldOutError,
            Options.Repetitions,
            Options.Seed,
            Report = reportPath,
        };
        return new Result(json, printer =>
        {
            ColumnSummary.Print(printer, Pool, Curve.Rank);
            printer.Line();
            printer.Table(Headings, 0, TableRows);
            printer.Line(Method);
            printer.Line(Verdict);
            if (reportPath is not null)
            {
                printer.Line($"Wrote {reportPath}.");
            }
        });
    }

    public static object ToJson(LearningCurvePoint point) => new
    {
        point.Labels,
        MeanExcess = point.MeanExcessLoss,
        MedianExcess = point.MedianExcessLoss,
        Excess95 = point.ExcessLoss95,
        HeldOutRmse = point.HeldOutError,
    };

    private static string[] Excesses(LearningCurvePoint point) =>
        [Printable.Percent(point.MeanExcessLoss), Printable.Percent(point.MedianExcessLoss), Printable.Percent(point.ExcessLoss95)];

    private LearningCurvePoint[] PointsOf(SelectionMethod method) =>
        [.. Curve.Points.Where(point => point.Method == method).OrderBy(point => point.Labels)];
}
