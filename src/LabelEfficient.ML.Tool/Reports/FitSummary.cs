using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>A fit as it is reported: coefficients in the columns' own units and order, the certificate, and what to do next.</summary>
internal sealed class FitSummary(Pool pool, RowSelection selection, LeastSquaresSolution solution, double target, string? modelPath)
{
    private readonly bool _isMet = solution.ExcessLoss?.UpperBound <= target;

    public Result ToResult()
    {
        Term[] terms = Terms();
        long? needed = _isMet ? solution.LabelsUsed : selection.LabelsNeededFor(solution, target);
        var json = new
        {
            PoolRows = selection.PoolSize,
            selection.Rank,
            Columns = ColumnSummary.Of(pool),
            solution.LabelsUsed,
            solution.LabelsMissing,
            Coefficients = terms,
            Excess = solution.ExcessLoss is { } excess ? new { excess.Estimate, excess.UpperBound } : null,
            Target = new { Excess = target, Met = _isMet, Labels = needed, MoreLabels = needed - solution.LabelsUsed },
            Model = modelPath,
        };
        return new Result(json, printer => Print(printer, terms, needed));
    }

    private Term[] Terms()
    {
        ILookup<string, Term> byColumn = pool.Layout.Features
            .Zip(solution.Coefficients.Skip(1))
            .ToLookup(pair => pair.First.Column.Name, pair => Term.Of(pair.First.Name, pair.Second, pair.First.PerUnit));
        return [Term.Of("(intercept)", solution.Coefficients[0], 1), .. pool.Columns.SelectMany(column => byColumn[column.Name])];
    }

    private void Print(Printer printer, Term[] terms, long? needed)
    {
        ColumnSummary.Print(printer, pool, selection.Rank);
        printer.Line();
        printer.Table(["Term", "Coefficient", "Std. error", "95% from", "to"], 1, terms.Select(term => term.ToCells()));
        printer.Line("The intervals are for the coefficients that a fit on every label would give.");
        printer.Line($"Labels: {solution.LabelsUsed:N0} used, {solution.LabelsMissing:N0} missing.");
        string excess = solution.ExcessLoss is { } known
            ? $"about {Printable.Percent(known.Estimate)}, and at most {Printable.Percent(known.UpperBound)} with 95% confidence"
            : "unknown, because there are too few labels to say";
        printer.Line($"Excess over a fit on every label: {excess}.");
        printer.Line($"Target of {Printable.Percent(target)}: {Advice(needed)}");
        if (modelPath is not null)
        {
            printer.Line($"Wrote {modelPath}.");
        }
    }

    private string Advice(long? needed) => needed switch
    {
        _ when _isMet => "met.",
        null => "label more rows to learn how many it takes.",
        long total when total <= selection.RowIndices.Count => "fill in the labels that are missing.",
        long total => $"about {total - solution.LabelsUsed:N0} more labels. Run labeleff select with --extend --labels {total}.",
    };

    private sealed record Term(string Name, double Estimate, double? StandardError, double? Lower, double? Upper)
    {
        public static Term Of(string name, Coefficient c, double perUnit) =>
            new(name, c.Estimate * perUnit, c.StandardError * perUnit, c.Lower * perUnit, c.Upper * perUnit);

        public string[] ToCells() => [Name, .. new[] { Estimate, StandardError, Lower, Upper }.Select(Printable.Number)];
    }
}
