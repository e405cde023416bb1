using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The fit on some sheets' labels.</summary>
internal sealed record SheetFit(
    ReturnedSheets Source, RowSelection Selection, Dictionary<long, double> Labels, LeastSquaresSolution Solution)
{
    // A smaller gain could be the luck of these labels.
    private const double WorthMentioning = 0.85;

    public Pool Pool => Source.Pool;

    public bool IsRidge => Source.Method == SelectionMethod.Ridge;

    public int LabelsMissing => Selection.RowIndices.Count - Labels.Count;

    /// <summary>Whether every label counts alike, because those that were carried over have too few new ones beside them.</summary>
    public bool IsUnweighted { get; private init; }

    public bool IsAssisted { get; private init; }

    /// <summary>Whether rounding lost a feature when the rows were chosen, so that the certificate is for the wrong fit.</summary>
    public bool LostFeatures { get; private init; }

    public ExcessLoss? Excess => LostFeatures ? null : Solution.ExcessLoss;

    /// <summary>The excess that --assist would give, if this fit is plain and that is clearly less.</summary>
    public double? ExcessIfAssisted { get; private init; }

    /// <summary>The drawn labels that a certificate takes: LabelPlan's rule, without the pass over the pool that a plan needs.</summary>
    public static long LabelsForBound(int rank) => (4L * rank) + 10;

    public static SheetFit Solve(ReturnedSheets returned, bool assist, Work work)
    {
        Pool pool = returned.Pool;
        Dictionary<long, double> labels = returned.Sheets.Labels(work);
        if (labels.Count == 0)
        {
            string column = CellText.Quote(returned.Sheets.Sheets[0].LabelName);
            throw new InputException($"Column {column} of {returned.Sheets.Name} is empty. Fill it in, and save the sheet.");
        }

        bool isRidge = returned.Method == SelectionMethod.Ridge;
        bool isCorrected = assist || pool.EstimateColumnNames.Length > 0;
        if (isRidge && isCorrected)
        {
            work.Note("--assist and --estimate correct an exact fit, and play no part in ridge regression.");
        }

        RowSelection selection = new SheetSelection(returned, work).LoadToFit(labels.Count);
        var options = new FitOptions { AllowPartialFit = true, CancellationToken = work.Cancellation };
        if (!isRidge && RestsOnFewNewLabels(selection, labels, returned.Sheets.CarriedRows))
        {
            if (isCorrected)
            {
                work.Note("--assist and --estimate play no part yet, because most of the labels were carried over. "
                    + $"They apply once {LabelsForBound(selection.Rank):N0} are new, or half of them all.");
            }

            return new SheetFit(returned, selection, labels, Solve(Alike(pool, labels, work), labels, options, returned.Sheets))
            {
                IsUnweighted = true,
            };
        }

        options = isRidge ? options : options with { Assisted = assist, EstimateColumnNames = pool.EstimateColumnNames };
        var fit = new SheetFit(returned, selection, labels, Solve(selection, labels, options, returned.Sheets))
        {
            IsAssisted = options.Assisted,
            LostFeatures = EarlierReading.LostFeatures(pool, selection.Rank, work),
        };
        if (assist || fit.Excess is not { Estimate: > 0 and double plain })
        {
            return fit;
        }

        double? assisted = selection.Solve(labels, options with { Assisted = true }).ExcessLoss?.Estimate;
        return fit with { ExcessIfAssisted = assisted < WorthMentioning * plain ? assisted : null };
    }

    public bool Warns(FitWarningKind kind) => Solution.WarningDetails.Any(warning => warning.Kind == kind);

    // Each of those few would stand for a great part of the pool, and the fit would follow their noise.
    private static bool RestsOnFewNewLabels(RowSelection selection, Dictionary<long, double> labels, long[] carried)
    {
        int drawn = labels.Keys.Except(carried).Count();
        return 2 * drawn < labels.Count && drawn < LabelsForBound(selection.Rank) && labels.Count < selection.PoolSize;
    }

    // A selection must draw a row, whose label is then missing.
    private static RowSelection Alike(Pool pool, Dictionary<long, double> labels, Work work)
    {
        SelectionOptions options = work.Options with
        {
            Method = SelectionMethod.Uniform,
            Budget = LabelBudget.Rows(Math.Max(labels.Count, pool.Layout.Features.Count) + 1),
            LabelledRows = [.. labels.Keys],
            Seed = 0,
        };
        return new MLContext().Data.SelectRowsToLabel(pool.Features(), options);
    }

    private static LeastSquaresSolution Solve(RowSelection selection, Dictionary<long, double> labels, FitOptions options, SheetSet sheets)
    {
        try
        {
            return selection.Solve(labels, options);
        }
        catch (InvalidOperationException e) when (labels.Count < selection.RowIndices.Count)
        {
            throw new InputException(
                $"The {Printable.Count(labels.Count, "label")} of {sheets.Name} cannot determine the fit. Fill in more of its rows.",
                e);
        }
    }
}
