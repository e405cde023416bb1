using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The fit on some sheets' labels.</summary>
internal sealed record SheetFit(
    ReturnedSheets Source, RowSelection Selection, Dictionary<long, double> Labels, LeastSquaresSolution Solution)
{
    // A smaller gain could be the luck of these labels.
    private const double WorthMentioning = 0.85;

    public Pool Pool => Source.Pool;

    public bool IsRidge => Solution.L2Regularization > 0;

    public int LabelsMissing => Selection.RowIndices.Count - Labels.Count;

    /// <summary>Whether every label counts alike, because those that were carried over have too few new ones beside them.</summary>
    public bool IsUnweighted => Warns(FitWarningKind.FewNewLabels);

    public bool AskedForCorrection { get; private init; }

    public bool IsAssisted { get; private init; }

    /// <summary>Whether rounding lost a feature when the rows were chosen, so that the certificate is for the wrong fit.</summary>
    public bool LostFeatures { get; private init; }

    public ExcessLoss? Excess => LostFeatures ? null : Solution.ExcessLoss;

    /// <summary>The excess that --assist would give, if this fit is plain and that is clearly less.</summary>
    public double? ExcessIfAssisted { get; private init; }

    public static SheetFit Solve(ReturnedSheets returned, FitKind kind, bool assist, Work work)
    {
        Pool pool = returned.Pool;
        Dictionary<long, double> labels = returned.Sheets.Labels(work);
        if (labels.Count == 0)
        {
            string column = CellText.Quote(returned.Sheets.Sheets[0].LabelName);
            throw new InputException($"Column {column} of {returned.Sheets.Name} is empty. Fill it in, and save the sheet.");
        }

        bool isRidge = kind == FitKind.Ridge || (kind == FitKind.Automatic && returned.Method == SelectionMethod.Ridge);
        if (isRidge && (assist || pool.EstimateColumnNames.Length > 0))
        {
            work.Note("--assist and --estimate correct an exact fit, and play no part in ridge regression.");
        }

        RowSelection selection = new SheetSelection(returned, work).LoadToFit(labels.Count);
        var options = new FitOptions { Kind = kind, AllowPartialFit = true, CancellationToken = work.Cancellation };
        options = isRidge ? options : options with { Assisted = assist, EstimateColumnNames = pool.EstimateColumnNames };
        var fit = new SheetFit(returned, selection, labels, Solve(selection, labels, options, returned.Sheets))
        {
            AskedForCorrection = options.Assisted || options.EstimateColumnNames.Count > 0,
            LostFeatures = EarlierReading.LostFeatures(pool, selection.Rank, work),
        };
        fit = fit with { IsAssisted = options.Assisted && !fit.IsUnweighted };
        if (assist || fit.Excess is not { Estimate: > 0 and double plain })
        {
            return fit;
        }

        double? assisted = selection.Solve(labels, options with { Assisted = true }).ExcessLoss?.Estimate;
        return fit with { ExcessIfAssisted = assisted < WorthMentioning * plain ? assisted : null };
    }

    public bool Warns(FitWarningKind kind) => Solution.WarningDetails.Any(warning => warning.Kind == kind);

    private static LeastSquaresSolution Solve(RowSelection selection, Dictionary<long, double> labels, FitOptions options, SheetSet sheets)
    {
        try
        {
            return selection.Solve(labels, options);
        }
        catch (UndeterminedFitException e)
        {
            throw new InputException(
                $"The {Printable.Count(labels.Count, "label")} of {sheets.Name} cannot determine the fit. "
                    + (labels.Count < selection.RowIndices.Count ? "Fill in more of its rows." : "Add rows, or leave out --exact."),
                e);
        }
    }
}
