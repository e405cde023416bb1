using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>Whether a line is any good, and what would make it better.</summary>
/// <param name="AskedFor">The target that the user gave, if any.</param>
internal sealed record FitVerdict(SheetFit Fit, double? AskedFor) : IVerdict
{
    // Unless the user names a target, labels are worth buying only if the error could fall by about 1%.
    private const double WorthBuyingFor = 0.02;

    public double Target => AskedFor ?? Accuracy.UsualTarget;

    public bool IsMet => Fit.Excess?.UpperBound <= Target;

    /// <summary>The labels in all at which the target would be met; null if that is not known.</summary>
    public long? Needed => IsMet ? Solution.LabelsUsed : NeededFor(Target);

    public long? NewTotal
    {
        get
        {
            long chosen = Fit.Selection.RowIndices.Count;
            bool lacksEvidence = Fit.Warns(FitWarningKind.NewRowsUnlabelled) && Fit.LabelsMissing == 0;
            long doubled = lacksEvidence ? Math.Min(2 * chosen, Fit.Pool.RowCount) : 0;
            long total = Needed ?? Math.Max(Fit.Selection.LabelsForCertificate, doubled);

            // A target is the user's own choice, and Guaranteed's bound would rest on its last round alone.
            bool isBoughtWhole = AskedFor is not null || Fit.Source.Method == SelectionMethod.Guaranteed;
            total = isBoughtWhole ? total : RoundSize.After(chosen, total, Fit.Selection.LabelsForCertificate);
            return total > chosen && !IsRidgeByChoice && !Fit.IsVoid ? total : null;
        }
    }

    // Another fit on the same labels is free, so it comes before any that must be paid for.
    public NextStep Step =>
        Fit.ErrorIfNonlinear is not null && !(AskedFor is not null && WantsLabels) ? NextStep.Nonlinear
        : WaitsForBlanks ? NextStep.FillBlanks
        : HasManySuspects ? NextStep.Predict
        : IsHopeless ? NextStep.OtherColumns
        : WantsLabels ? Fit.ExcessIfAssisted is null ? NextStep.MoreLabels : NextStep.Assist
        : NextStep.Predict;

    public string[] Headline => [Quality, .. Wording.EstimateErrors(Fit), Closeness, .. Wording.Suspects(Solution.SuspectRows.Count)];

    public string[] Advice => [.. new[] { OnOtherFits, OnLabels }.OfType<string>(), .. Wording.CheckSuspects(Solution.SuspectRows.Count)];

    private LeastSquaresSolution Solution => Fit.Solution;

    private bool IsRidgeByChoice => Fit.IsRidge && !Fit.Warns(FitWarningKind.RidgeInstead);

    // Advice that rests on so many doubtful labels could waste money.
    private bool HasManySuspects => Solution.SuspectRows.Count > Math.Max(2, Solution.LabelsUsed / 25);

    private bool WantsLabels => NewTotal is not null && (AskedFor is not null || !(Fit.Excess?.Estimate <= WorthBuyingFor));

    // Even the fit on every label would explain next to nothing.
    private bool IsHopeless => Solution is { BeatsAverage: false, SuspectRows.Count: 0 }
        && (1 - Solution.RSquared) / (1 + Fit.Excess?.Estimate) > 0.9;

    // A few blanks are taken for labels that cannot be had.
    private bool WaitsForBlanks => !IsMet && !IsRidgeByChoice && Fit.LabelsMissing > (NewTotal is null ? 0 : Fit.Labels.Count / 10);

    private string Quality => Solution.RootMeanSquaredError is double error
        ? Wording.Quality(error, Fit.Excess is null ? Solution.RootMeanSquaredErrorRange : null, Solution.RSquared, Solution.BeatsAverage)
        : Fit.Warns(FitWarningKind.BlanksNotByChance) ? Wording.BlanksHideError
        : Fit.Warns(FitWarningKind.FewDifferences) ? Wording.NoErrorSeen
        : $"The {(Fit.IsUnweighted ? "new " : "")}labels are too few to say how good the model is.";

    private string Closeness => Fit.Excess switch
    {
        { UpperBound: 0 } => "It is the fit that every label would give.",
        { } excess => $"Its excess, the squared error that it has on top of a fit on every label, is about "
            + $"{Printable.Percent(excess.Estimate)}, and at most {Printable.Percent(excess.UpperBound)} with 95% confidence.",
        _ when IsRidgeByChoice => $"It is a ridge regression (penalty {Printable.Rounded(Solution.L2Regularization)}), which has no bound. "
            + (Solution.LabelsUsed >= Fit.Selection.LabelsForCertificate ? "These labels are enough for one: fit --exact gives it."
                : "Judge it by that error, and add rows with labeleff select --extend for as long as the error falls."),
        _ => $"How close it is to the fit that every label would give is unknown, because {Fit.WhyUnknown()}.",
    };

    private string? OnLabels => (Step, NewTotal) switch
    {
        (NextStep.OtherColumns, _) => $"The model explains nothing. {Wording.NeedsOtherColumns}",
        (_, long total) when WaitsForBlanks => $"Fill in the {Fit.LabelsMissing:N0} labels that are missing. "
            + $"Then, or if they cannot be had, add rows with labeleff select --extend --labels {total}.",
        _ when WaitsForBlanks => "Fill in the labels that are missing.",
        _ when HasManySuspects => null,
        (_, long total) when Fit.Excess is null =>
            $"It takes {Math.Max(total, Fit.Selection.LabelsForCertificate):N0} labels to learn how many are needed.",
        _ when ErrorWith(Fit.Pool.RowCount) is null || Fit.Excess is { UpperBound: 0 } => null,
        (_, long total) when WantsLabels && total < Needed => $"A round of {total - Solution.LabelsUsed:N0} more labels would take "
            + $"the error from {Now} to about {Printable.Rounded(ErrorWith(total)!.Value)}. "
            + $"An excess of {Printable.Percent(Target)} takes about {Needed:N0} in all.",
        (_, long total) when WantsLabels => $"About {total - Solution.LabelsUsed:N0} more labels would meet the target of "
            + $"{Printable.Percent(Target)} excess, and take the error from {Now} to about {Printable.Rounded(ErrorWith(total)!.Value)}.",
        _ => (IsMet ? $"The target of {Printable.Percent(Target)} excess is met. " : "") + "More labels would hardly help: with all "
            + $"{Fit.Pool.RowCount:N0}, the error would go from {Now} to about {Printable.Rounded(ErrorWith(Fit.Pool.RowCount)!.Value)}.",
    };

    private string? OnOtherFits => Fit switch
    {
        { ErrorIfNonlinear: double error } => $"A line does not suit these labels. With --nonlinear, the same ones would cut the error by "
            + $"about {1 - (error / Solution.RootMeanSquaredError):0%}, to about {Printable.Rounded(error)}.",
        { ExcessIfAssisted: double assisted, Excess.Estimate: double plain } =>
            $"With --assist, the same labels would cut the excess by about {1 - (assisted / plain):0%}, to {Printable.Percent(assisted)}.",
        _ => null,
    };

    private string Now => Printable.Rounded(Solution.RootMeanSquaredError!.Value);

    public long? NeededFor(double target) => Fit.Excess is null ? null : Fit.Selection.LabelsNeededFor(Solution, target);

    /// <summary>The error to expect with so many labels in all; null if that is not known.</summary>
    public double? ErrorWith(long labels) => Fit.Excess is null ? null : Fit.Selection.ExpectedErrorAt(Solution, labels);
}
