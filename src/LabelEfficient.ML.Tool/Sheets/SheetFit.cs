using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The linear fit on some sheets' labels, and what other fits on the same labels would give.</summary>
internal sealed record SheetFit : SheetLabels
{
    // A smaller gain, in the excess or in the error, could be the luck of these labels.
    private const double AssistIsWorthMentioning = 0.85, NonlinearIsWorthMentioning = 0.95;

    // So that the trial costs about a second.
    private const int MostLabelsTried = 300;

    private SheetFit(SheetLabels labels, LeastSquaresSolution solution)
        : base(labels) => Solution = solution;

    public LeastSquaresSolution Solution { get; }

    public bool IsRidge => Solution.L2Regularization > 0;

    /// <summary>Whether every label counts alike, because those that were carried over have too few new ones beside them.</summary>
    public bool IsUnweighted => Warns(FitWarningKind.FewNewLabels);

    public bool IsAssisted { get; private init; }

    /// <summary>Whether rounding lost a feature when the rows were chosen, so that the certificate is for the wrong fit.</summary>
    public bool LostFeatures { get; private init; }

    /// <summary>Whether an estimate may have been trained on these labels, since it changed after they were asked for.</summary>
    public bool EstimateChanged { get; private init; }

    /// <summary>Whether the tool knows of something that voids the library's bound and intervals.</summary>
    public bool IsVoid => LostFeatures || EstimateChanged;

    public ExcessLoss? Excess => IsVoid ? null : Solution.ExcessLoss;

    /// <summary>The excess that --assist would give, if this fit is plain and that is clearly less.</summary>
    public double? ExcessIfAssisted { get; private init; }

    /// <summary>The error that --nonlinear would give, if that is clearly less.</summary>
    public double? ErrorIfNonlinear { get; private init; }

    /// <summary>Of the estimates for which it is known, by their names in the pool.</summary>
    public (string Name, ModelError Error)[] EstimateErrors =>
    [
        .. Pool.Choices.Estimates.Zip(Pool.EstimateColumnNames).Where(name => !IsVoid && Solution.EstimateErrors.ContainsKey(name.Second))
            .Select(name => (name.First, Solution.EstimateErrors[name.Second])),
    ];

    public static SheetFit Solve(SheetLabels labels, FitKind kind, bool assist, Work work)
    {
        bool isRidge = kind == FitKind.Ridge || (kind == FitKind.Automatic && labels.Source.Method == SelectionMethod.Ridge);
        var options = new FitOptions { Kind = kind, AllowPartialFit = true, CancellationToken = work.Cancellation };
        options = options with { GroupColumnName = labels.Pool.GroupColumn is null ? null : Features.Pool.GroupColumnName };
        options = isRidge ? options : options with { Assisted = assist, EstimateColumnNames = labels.Pool.EstimateColumnNames };
        var fit = new SheetFit(labels, labels.Fit(selection => selection.Solve(labels.Labels, options)))
        {
            LostFeatures = EarlierReading.LostFeatures(labels.Pool, labels.Selection.Rank, work),
            EstimateChanged = !isRidge && NoteChangedEstimates(labels, work),
        };
        if ((assist || labels.Pool.EstimateColumnNames.Length > 0) && (fit.IsRidge || fit.IsUnweighted))
        {
            work.Note(fit.IsRidge ? "--assist and --estimate correct an exact fit, and play no part in ridge regression."
                : "--assist and --estimate play no part yet, because most of the labels were carried over. "
                    + $"They apply once {fit.Selection.LabelsForCertificate:N0} rows have labels, or half of the labels are new.");
        }

        return fit with { IsAssisted = options.Assisted && !fit.IsUnweighted && !fit.IsRidge };
    }

    /// <summary>With the gains that --assist and --nonlinear would bring.</summary>
    public SheetFit WithAlternatives(Work work)
    {
        var assist = new FitOptions
        {
            Kind = FitKind.Exact,
            Assisted = true,
            AllowPartialFit = true,
            EstimateColumnNames = Pool.EstimateColumnNames,
            CancellationToken = work.Cancellation,
        };
        double? assisted = IsAssisted || Excess is not { Estimate: > 0 } ? null : Selection.Solve(Labels, assist).ExcessLoss?.Estimate;
        return this with
        {
            ExcessIfAssisted = assisted < AssistIsWorthMentioning * Excess?.Estimate ? assisted : null,
            ErrorIfNonlinear = Solution.RootMeanSquaredError > 0 && Labels.Count >= 3 ? TryNonlinear(work) : null,
        };
    }

    public bool Warns(FitWarningKind kind) => Solution.WarningDetails.Any(warning => warning.Kind == kind);

    private static bool NoteChangedEstimates(SheetLabels labels, Work work)
    {
        string[] changed = [.. labels.Source.Sheets.Sheets.SelectMany(sheet => sheet.ChangedEstimates(labels.Pool, work)).Distinct()];
        foreach (string name in changed)
        {
            work.Note($"The estimate {CellText.Quote(name)} has changed since the sheet was written. If it was trained on these labels, "
                + $"any bound would be false, so there is none. To do without it, give {OptionText.Of("--ignore", [name])}. "
                + "If it never saw them, delete its column from the sheet.");
        }

        return changed.Length > 0;
    }

    // On a fair part of the labels, so the whole can only do better. It must beat a line on that part, and this fit on them all.
    private double? TryNonlinear(Work work)
    {
        KeyValuePair<long, double>[] some = [.. Labels.OrderBy(label => label.Key)];
        new Random(0).Shuffle(some);
        NonlinearSolution trial = Selection.SolveNonlinear(some.Take(MostLabelsTried).ToDictionary(), work.Cancellation);
        double? share = trial.RootMeanSquaredError / trial.LinearRootMeanSquaredError?.Value;
        double? ofThisFit = trial.RootMeanSquaredError / Solution.RootMeanSquaredError;
        return share < NonlinearIsWorthMentioning && ofThisFit < NonlinearIsWorthMentioning && trial.BeatsAverage == true
            ? Math.Max(share.Value, ofThisFit.Value) * Solution.RootMeanSquaredError
            : null;
    }
}
