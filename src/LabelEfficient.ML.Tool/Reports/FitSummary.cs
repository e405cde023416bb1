using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>What fit prints: how good the model is, its coefficients, the certificate, and what to do next.</summary>
internal sealed class FitSummary(FitVerdict verdict, string? modelPath, string? reportPath)
{
    private readonly SheetFit _fit = verdict.Fit;
    private readonly LeastSquaresSolution _solution = verdict.Fit.Solution;

    public Result ToResult()
    {
        FitWarning? partial = _solution.WarningDetails.FirstOrDefault(warning => warning.Kind == FitWarningKind.UncoveredRows);
        long? needed = verdict.Needed;
        var json = new
        {
            PoolRows = _fit.Selection.PoolSize,
            _fit.Selection.Rank,
            Columns = ColumnSummary.Of(_fit.Pool),
            _fit.Source.Method,
            Assisted = _fit.IsAssisted,
            Penalty = _solution.L2Regularization,
            _solution.LabelsUsed,
            _fit.LabelsMissing,
            _solution.RootMeanSquaredError,
            _solution.RootMeanSquaredErrorRange,
            _solution.RSquared,
            Estimates = Wording.EstimateErrorsAsJson(_fit),
            SuspectRows = _solution.SuspectRows.Select(row => row + 1),
            UncoveredRows = (partial?.Rows ?? []).Select(row => row + 1),
            Coefficients = Term.Of(_fit),
            Excess = _fit.Excess is { } excess ? new { excess.Estimate, excess.UpperBound } : null,
            _fit.ExcessIfAssisted,
            RootMeanSquaredErrorIfNonlinear = _fit.ErrorIfNonlinear,
            RootMeanSquaredErrorWithEveryLabel = verdict.ErrorWith(_fit.Pool.RowCount),
            Target = new { Excess = verdict.Target, Met = verdict.IsMet, Labels = needed, MoreLabels = needed - _solution.LabelsUsed },
            Model = modelPath,
            Report = reportPath,
        };
        return new Result(json, Print);
    }

    private void Print(Printer printer)
    {
        Array.ForEach(verdict.Headline, printer.Line);
        printer.Line();
        ColumnSummary.Print(printer, _fit.Pool, _fit.Selection.Rank);
        printer.Line();
        printer.Table(Term.Headings, 1, Term.TableRows(_fit));
        if (_fit.Excess is not null)
        {
            printer.Line("The intervals are for the coefficients that a fit on every label would give.");
        }

        printer.Line($"Labels: {_solution.LabelsUsed:N0} used, {_fit.LabelsMissing:N0} missing.");
        Array.ForEach([.. verdict.Advice, .. Wording.Wrote(modelPath, reportPath)], printer.Line);
    }
}
