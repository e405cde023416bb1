using LabelEfficient.ML.Data;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>Gathers the warnings of one fit as they arise, and logs each at once: some must be heard before a label is read.</summary>
internal sealed class FitReview(ContextLink context, FeatureColumn features)
{
    private readonly List<FitWarning> _warnings = [];

    public FeatureColumn Features => features;

    /// <summary>Null unless the labels are a column of the pool.</summary>
    public string? LabelColumnName { get; init; }

    /// <summary>For each coefficient, the intercept first: whether it is arbitrary. Null if that was not checked.</summary>
    public bool[]? Unknown { get; private set; }

    public BlankPattern? Blanks { get; private set; }

    public void Warn(FitWarningKind kind, string? message, IEnumerable<string>? columns = null, IEnumerable<long>? rows = null)
    {
        if (message is not null)
        {
            _warnings.Add(new FitWarning(kind, message, columns, rows));
            context.Warn(message);
        }
    }

    /// <summary>The warnings as a solution gives them.</summary>
    public (IReadOnlyList<string> Messages, IReadOnlyList<FitWarning> Details, IReadOnlyList<long> SuspectRows) Close() => (
        Array.AsReadOnly(_warnings.Select(warning => warning.Message).ToArray()),
        Array.AsReadOnly(_warnings.ToArray()),
        _warnings.Find(warning => warning.Kind == FitWarningKind.SuspectLabels)?.Rows ?? []);

    /// <summary>The first warning that takes the certificate away.</summary>
    public string? Objection() => _warnings.Find(warning => warning.Kind is FitWarningKind.BlanksNotByChance or FitWarningKind.FewNewLabels
        or FitWarningKind.NewRowsUnlabelled or FitWarningKind.EstimateSawLabels or FitWarningKind.FewDifferences
        or FitWarningKind.EstimateIsLabel)?.Message;

    public string[] NamesOf(int[] slots)
    {
        string[] names = slots.Length > 0 ? features.SlotNames() : [];
        return Array.ConvertAll(slots, slot => names[slot]);
    }

    /// <summary>Returns whether the labels that are missing, if any, could be missing by chance.</summary>
    public bool CheckBlanks(ILabelledRows rows, LinearFit fit, int[]? rounds)
    {
        Blanks = fit.Labels.Missing > 0 ? BlankTest.Run(rows, fit, rounds) : null;
        if (Blanks is not null)
        {
            string[] names = NamesOf(Blanks.Slot is { } slot ? [slot] : []);
            string cause = names.Length > 0 ? Quoted(names) : "the rows' position in the pool";
            Warn(
                FitWarningKind.BlanksNotByChance,
                $"The missing labels are not missing by chance: they go with {cause}. The fit may be biased, so it has no certificate, "
                    + "stated error, total or intervals. Supply those labels, or take the rows that cannot be labelled out of the pool "
                    + "and choose again.",
                names);
        }

        return Blanks is null;
    }

    /// <summary>Warns if a sample's labels are all the same, since they then say nothing of the error on the other rows.</summary>
    /// <returns>Whether they differ, or are the whole pool's.</returns>
    public bool CheckLabelsVary(bool areAllSame, long labels, long poolRows)
    {
        bool showNoError = areAllSame && labels < poolRows;
        Warn(FitWarningKind.FewDifferences, showNoError ? new Differences("are the same", []).Describe(labels) : null);
        return !showNoError;
    }

    public void NameSuspects(long[] rows) => Warn(
        FitWarningKind.SuspectLabels,
        rows.Length == 0 ? null
            : $"The labels of these rows (counting from 0) are wildly out, and move the fit: {Listed(rows)}. They are still in it. "
                + "Correct any typo; set a code such as -999, or a blank that was read as 0, to NaN (MissingRealsAsNaNs in TextLoader).",
        rows: rows);

    /// <summary>An estimate that is the label has a warning of its own, which says what the ranges assume.</summary>
    public void Assume(string? assumption) =>
        Warn(FitWarningKind.AssumedRange, _warnings.Exists(warning => warning.Kind == FitWarningKind.EstimateIsLabel) ? null : assumption);

    public void NoteManyZeros(double? share) => Warn(FitWarningKind.ManyZeros, share is null ? null : Invariant(
        $"{share:0%} of the labels are 0, on rows that look like the others. They are taken to be true. If they are blanks that were "
        + $"saved or read as 0, mark them as missing."));

    /// <param name="fit">The fit.</param>
    /// <param name="explained">Slots that another warning has accounted for.</param>
    public void CheckRank(LinearFit fit, int[]? explained = null)
    {
        var collinearity = Collinearity.Of(fit.Basis);
        Unknown = collinearity.Unknown;
        string[] collinear = NamesOf([.. collinearity.Collinear.Except(explained ?? [])]);
        string[] constant = [.. NamesOf([.. collinearity.Constant.Except(explained ?? [])]).Where(name => name != NoFeatures.SlotName)];
        string precision = features.IsDouble ? ""
            : " If they differ only past Single's seven digits, as the powers of a year do, the fit and its certificate miss that "
                + "difference: centre the columns before deriving others from them, or pass Double features to Solve.";
        Warn(
            FitWarningKind.CollinearFeatures,
            collinear.Length == 0 ? null
                : $"The features {Quoted(collinear)} are collinear, so their coefficients cannot be told apart, and have no intervals. "
                    + $"Predictions are not affected. To read a coefficient, drop the features that repeat others.{precision}",
            collinear);
        Warn(
            FitWarningKind.ConstantFeatures,
            constant.Length == 0 ? null : $"These features never vary, so nothing is known of their coefficients: {Quoted(constant)}.",
            constant);
    }

    public void CountMissing(long used, long missing) => Warn(FitWarningKind.MissingLabels, missing == 0 ? null : Invariant(
        $"{missing:N0} of {used + missing:N0} rows have a missing label (absent or NaN) and were left out. "
        + $"The fit and any certificate assume that labels are missing at random."));

    public void CheckRounding(LinearFit fit) => Warn(FitWarningKind.ScoringPrecision, fit.VisibleSingleRounding() is not { } error
        ? null
        : Invariant(
            $"Scoring in float32 adds an error of about {error:G2} to each prediction, beside the fit's own "
            + $"{Math.Sqrt(fit.Loss / fit.Labels.Weight):G2}, because its terms are large. Centre the features with "
            + $"NormalizeMeanVariance(fixZero: false), subtract a large offset from the label, drop nearly collinear features, "
            + $"or score in double precision with LeastSquaresSolution.Predict."));
}
