using System.Net;
using System.Text;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>One HTML file that needs no network and runs no script.</summary>
internal static class ReportPage
{
    private const string Legend =
        $"""<span style="color:{ReportCharts.ChosenColor}">● Chosen rows</span> """
        + $"""<span style="color:{ReportCharts.RandomColor}">● Random rows</span>""";

    public static void Write(Stream stream, Evaluation evaluation, float[] leverage, IReadOnlyList<string> notes)
    {
        string subject = Escape($"{evaluation.Pool.Choices.Label} in {Path.GetFileName(evaluation.Pool.File.Paths[0])}");
        stream.Write(Encoding.UTF8.GetBytes($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>Labels needed for {subject}</title>
            <style>
            {StyleSheet()}</style>
            </head>
            <body>
            <h1>Labels needed for {subject}</h1>
            <p class="verdict">{Escape(evaluation.Verdict)}</p>
            <p>Excess is the squared error that a least-squares fit on some labels has on top of that of a fit on every label.
            {Escape(evaluation.Method)}</p>
            <h2>Excess by number of labels</h2>
            <p class="legend">{Legend} Solid: mean. Dashed: median. Dotted: the target.</p>
            {ReportCharts.Excess(evaluation)}
            {Table("figures", Evaluation.Headings, evaluation.TableRows)}
            {HeldOutSection(evaluation)}
            {LeverageSection(leverage)}
            <h2>Columns</h2>
            {Table("words", ColumnSummary.Headings, ColumnSummary.Of(evaluation.Pool).Select(column => column.ToCells()))}
            {string.Concat(notes.Select(note => $"<p>{Escape(note)}</p>\n"))}</body>
            </html>

            """));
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

    private static string Table(string cssClass, string[] headings, IEnumerable<string[]> rows) =>
        $"<table class=\"{cssClass}\">\n{Row("th", headings)}{string.Concat(rows.Select(row => Row("td", row)))}</table>";

    private static string Row(string tag, string[] cells) =>
        $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>\n";

    private static string Escape(string text) => WebUtility.HtmlEncode(Printable.Text(text));

    private static string StyleSheet()
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("report.css")!);
        return reader.ReadToEnd();
    }
}
