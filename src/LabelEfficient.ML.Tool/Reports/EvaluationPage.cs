using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>The page of evaluate.</summary>
internal static class EvaluationPage
{
    public const string Legend =
        $"""<span style="color:{ReportCharts.ChosenColor}">● Chosen rows</span> """
        + $"""<span style="color:{ReportCharts.RandomColor}">● Random rows</span>""";

    public static void Write(Stream stream, Evaluation evaluation, float[] leverage, IReadOnlyList<string> notes)
    {
        string title = $"Labels needed for {evaluation.Pool.Choices.Label} in {Path.GetFileName(evaluation.Pool.File.Paths[0])}";
        string body = $"""
            <p class="verdict">{Html.Escape(evaluation.Verdict)}</p>
            <p>{Html.Escape(evaluation.Method)}</p>
            <h2>Excess by number of labels</h2>
            <p class="legend">{Legend} Solid: mean. Dashed: median. Dotted: the target.</p>
            {ReportCharts.Excess(evaluation)}
            {Html.Table("figures", Evaluation.Headings, evaluation.TableRows)}
            {HeldOutSection(evaluation)}
            {LeverageSection(leverage)}
            """;
        Html.WritePage(stream, title, body, evaluation.Pool, notes);
    }

    private static string HeldOutSection(Evaluation evaluation) => evaluation.Curve.AllLabelsHeldOutError is double error and > 0
        ? $"""
            <h2>Error on held-out rows</h2>
            <p class="legend">{Legend} Dotted: a fit on every label, {Printable.Number(error)}.</p>
            {ReportCharts.HeldOutError(evaluation, error)}
            """
        : "";

    private static string LeverageSection(float[] leverage)
    {
        double average = leverage.Average(value => (double)value);
        double[] relative = [.. leverage.Select(value => value / average).OrderDescending()];
        int top = Math.Max(1, relative.Length / 100);
        string share = Printable.Percent(relative.Take(top).Sum() / relative.Length);
        return $"""
            <h2>Leverage</h2>
            <p>A row's leverage is how much its own label would pull the fit. Choosing gains most when a few rows have much of it.
            Here the top {Printable.Count(top, "row")} of {relative.Length:N0} {(top == 1 ? "has" : "have")} {share} of all leverage.</p>
            {ReportCharts.Leverage(relative)}
            """;
    }
}
