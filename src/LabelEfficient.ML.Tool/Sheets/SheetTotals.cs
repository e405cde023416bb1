using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The totals that some sheets' labels give, by a line or by the nonlinear model.</summary>
/// <param name="Mean">Null if there is none.</param>
internal sealed record SheetTotals(
    SheetLabels Labels,
    Figure? Mean,
    Figure? Total,
    IReadOnlyList<GroupTotal> Groups,
    long? RandomLabels,
    Func<double, long?> LabelsForMargin,
    IReadOnlyList<FitWarning> Warnings)
{
    public SheetFit? Line => Labels as SheetFit;

    public IReadOnlyList<long> SuspectRows => Warnings.FirstOrDefault(warning => warning.Kind == FitWarningKind.SuspectLabels)?.Rows ?? [];

    public static SheetTotals ByLine(SheetLabels labels, bool assist, Work work)
    {
        var fit = SheetFit.Solve(labels, FitKind.Automatic, assist, work);
        LeastSquaresSolution line = fit.Solution;
        return fit.IsVoid ? new(fit, null, null, [], null, _ => null, line.WarningDetails)
            : new(fit, line.Mean, line.Total, line.Groups, line.RandomLabelsForMean, line.LabelsForMargin, line.WarningDetails);
    }

    public static SheetTotals ByModel(SheetLabels labels, Work work)
    {
        if (labels.Pool.EstimateColumnNames.Length > 0)
        {
            work.Note("--estimate corrects a line, and plays no part in the nonlinear model.");
        }

        NonlinearSolution model = labels.Fit(selection => selection.SolveNonlinear(labels.Labels, work.Cancellation));
        IReadOnlyList<GroupTotal> groups;
        try
        {
            groups = labels.Pool.GroupColumn is null ? [] : model.TotalsBy(Pool.GroupColumnName, work.Cancellation);
        }
        catch (ArgumentException)
        {
            // The view's column is sure to be there, and to be text, so its values are too many.
            groups = [];
        }

        return new(labels, model.Mean, model.Total, groups, model.RandomLabelsForMean, model.LabelsForMargin, model.WarningDetails);
    }

    public bool Warns(FitWarningKind kind) => Warnings.Any(warning => warning.Kind == kind);
}
