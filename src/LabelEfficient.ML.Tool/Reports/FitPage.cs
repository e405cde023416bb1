using LabelEfficient.ML.Tool.Models;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>The page of fit, for a reader with no statistics.</summary>
internal static class FitPage
{
    private const int MostDots = 2000;
    private const int MostSuspects = 50;

    public static void Write(Stream stream, FitVerdict verdict, LabelledRow[] rows, IReadOnlyList<string> notes)
    {
        SheetFit fit = verdict.Fit;
        string label = fit.Source.Sheets.Sheets[0].LabelName;
        HashSet<long> suspects = [.. fit.Solution.SuspectRows];
        LabelledRow[] suspect = [.. rows.Where(row => suspects.Contains(row.Index))];
        int stride = 1 + (rows.Length / MostDots);
        LabelledRow[] usual = [.. rows.Where((row, i) => i % stride == 0 && !suspects.Contains(row.Index))];
        string basis = $"The model is a weighted sum of the columns. It rests on {Printable.Count(rows.Length, "label")}, "
            + $"and its figures are for all {Printable.Count(fit.Pool.RowCount, "row")}.";
        string body = $"""
            <div class="verdict">{Html.Paragraphs(verdict.Headline)}</div>
            {Html.Paragraphs([basis])}
            {(notes.Count > 0 ? "<h2>Before you rely on it</h2>" : "")}
            {Html.Paragraphs(notes)}
            <h2>Predicted against actual</h2>
            <p class="legend">Each dot is a labelled row{(stride > 1 ? $" (one in {stride} is shown)" : "")}, and a perfect model would put
            them all on the dotted line. Unusual rows may have been chosen more often than others.</p>
            {ReportCharts.PredictedAgainstActual(usual, suspect, label)}
            <h2>Suspect labels</h2>
            {Suspects(suspect)}
            <h2>What more labels would buy</h2>
            {MoreLabels(verdict)}
            <h2>Coefficients</h2>
            <p>Each says how the prediction changes with one more unit of a column, or with a category, while the others stay the same.
            It does not show a cause. A range holds the value that every label would give, with 95% confidence.</p>
            {Html.Table("terms", Term.Headings, Term.TableRows(fit))}
            """;
        Html.WritePage(stream, $"Predicting {label} in {Path.GetFileName(fit.Pool.File.Paths[0])}", body, fit.Pool, notes: []);
    }

    private static string Suspects(LabelledRow[] rows)
    {
        IEnumerable<string[]> worst = rows.OrderByDescending(row => Math.Abs(row.Error)).Take(MostSuspects)
            .Select(row => new[] { $"{row.Index + 1}", $"{row.Label}", Printable.Number(row.Score) });
        string count = rows.Length > MostSuspects ? $"These are the worst of {rows.Length:N0} labels that" : "These labels";
        return rows.Length == 0
            ? Html.Paragraphs(["No label is wildly out."])
            : Html.Paragraphs([$"{count} are wildly out, and are orange above. They are still in the model, so check them."])
                + Html.Table("figures", ["Row", "Label", "Predicted"], worst);
    }

    private static string MoreLabels(FitVerdict verdict)
    {
        LeastSquaresSolution solution = verdict.Fit.Solution;
        if (verdict.Fit.Excess is not { } excess || solution.RootMeanSquaredError is not double error)
        {
            return Html.Paragraphs(["That cannot be said from these labels, because the fit has no bound."]);
        }

        string floor = $"With every label, the typical error would be about {Printable.Rounded(error / Math.Sqrt(1 + excess.Estimate))}, "
            + $"against {Printable.Rounded(error)} now. To do better than that takes other columns or another kind of model.";
        string[][] steps =
        [
            .. Accuracy.Targets.Where(target => target < excess.UpperBound).Select(target => new[]
            {
                $"{verdict.NeededFor(target) - solution.LabelsUsed:N0}", $"{verdict.NeededFor(target):N0}", Printable.TypicalError(target),
            }),
        ];
        string[] headings = ["More labels", "In all", "Error above that of every label, at most"];
        return Html.Paragraphs([floor]) + (steps.Length > 0 ? Html.Table("figures", headings, steps) : "");
    }
}
