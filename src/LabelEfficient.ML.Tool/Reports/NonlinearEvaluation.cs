using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>The nonlinear model against the line, on the same draws, by their errors on held-out rows.</summary>
internal sealed record NonlinearEvaluation(Pool Pool, LearningCurveOptions Options, LearningCurve Curve, LearningCurve Line)
{
    private static readonly string[] Headings = ["Labels", "Nonlinear: chosen rows", "random rows", "Line: chosen rows", "random rows"];

    private LearningCurvePoint[][] Series =>
        [.. new[] { Curve, Line }.SelectMany(curve => curve.Points.GroupBy(point => point.Method, (_, points) => points.ToArray()))];

    private IEnumerable<string[]> TableRows => Series[0].Select((point, k) =>
        (string[])[$"{point.Labels:N0}", .. Series.Select(points => Printable.Rounded(points[k].HeldOutError ?? double.NaN))]);

    private string Method => $"Each figure is a root mean squared error on the {Options.HeldOutFraction:0%} of rows that were held out, "
        + $"over {Printable.Count(Options.Repetitions, "draw")} from {Curve.PoolSize:N0} rows (seed {Options.Seed}).";

    private string Verdict
    {
        get
        {
            (LearningCurvePoint last, double? line, double? all) = (Series[0][^1], Series[2][^1].HeldOutError, Curve.AllLabelsHeldOutError);
            double gain = 1 - (last.HeldOutError / line) ?? 0;
            string against = gain < 0.02 ? "no better than the line" : $"{gain:0%} below the line's";
            long[] beating = [.. Series[0].Where(point => point.HeldOutError < all).Select(point => point.Labels)];
            return $"At {last.Labels:N0} chosen labels, the nonlinear model's error is {against}. A line on every label is off by "
                + Printable.Rounded(all ?? double.NaN) + (beating is [long first, ..] ? $", which it beats with {first:N0}." : ".");
        }
    }

    /// <summary>The fewest labels tried whose error is within a twentieth of the least.</summary>
    public long Enough => Series[0].First(point => !(point.HeldOutError > 1.05 * Series[0].Min(other => other.HeldOutError))).Labels;

    public Result ToResult(string? reportPath)
    {
        IEnumerable<object>[] series = [.. Series.Select(points => points.Select(Evaluation.ToJson))];
        var json = new
        {
            PoolRows = Curve.PoolSize,
            Curve.Rank,
            Columns = ColumnSummary.Of(Pool),
            Nonlinear = true,
            Chosen = series[0],
            Random = series[1],
            Linear = new { Chosen = series[2], Random = series[3] },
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
            Array.ForEach([Method, Verdict, .. Wording.Wrote(reportPath)], printer.Line);
        });
    }

    public void WritePage(Stream stream, IReadOnlyList<string> notes)
    {
        LearningCurvePoint[][] series = Series;
        IEnumerable<double> errors = series[..3].SelectMany(points => points).Select(point => point.HeldOutError ?? 0);
        var chart = new Chart(
            new Axis("Labels", series[0].Select(point => (double)point.Labels), ReportCharts.Tick),
            new Axis("Root mean squared error", errors.Append(Curve.AllLabelsHeldOutError ?? 0), ReportCharts.Tick));
        for (int k = 0; k < 3; k++)
        {
            string color = k == 1 ? ReportCharts.RandomColor : ReportCharts.ChosenColor;
            chart.AddLine(series[k].Select(point => ((double)point.Labels, point.HeldOutError ?? 0)), color, dashed: k == 2);
        }

        chart.AddLevel(Curve.AllLabelsHeldOutError ?? 0);
        string body = $"""
            <p class="verdict">{Html.Escape(Verdict)}</p>
            <p>{Html.Escape(Method)}</p>
            <p class="legend">{EvaluationPage.Legend} Solid: the nonlinear model. Dashed: a line. Dotted: a line on every label.</p>
            {chart.ToSvg("Error on held-out rows against the number of labels, for the nonlinear model and for a line")}
            {Html.Table("figures", Headings, TableRows)}
            """;
        Html.WritePage(stream, $"The nonlinear model of {Pool.Choices.Label} in {Path.GetFileName(Pool.File.Paths[0])}", body, Pool, notes);
    }
}
