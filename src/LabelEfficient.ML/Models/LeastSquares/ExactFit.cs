using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>A least-squares fit, and what can be claimed of it.</summary>
/// <param name="solver">The fit, before any correction.</param>
/// <param name="review">Its warnings.</param>
/// <param name="weighting">Null for rows that are their own pool.</param>
internal sealed class ExactFit(Solver solver, FitReview review, Weighting? weighting) : IFit<LeastSquaresSolution>
{
    private const string NoWeights = "The rows have no sampling weights that stand for a pool.";

    private Suspects? _suspects;

    public CorrectedFit? Corrected { get; init; }

    /// <summary>Null if the rows' pool is known only through their weights.</summary>
    public Func<LabelFacts, PoolTotals?>? Totals { get; init; }

    public bool SpeaksForPool { get; init; } = true;

    public bool KnowsError { get; init; } = true;

    /// <summary>False if the solver has only a triangle that stands for the rows.</summary>
    public bool HasRows { get; init; } = true;

    public long LabelsMissing { get; init; } = solver.Fit.Labels.Missing;

    public (ILabelledRows Rows, LinearFit Line)? Asked => weighting is null ? null : (solver.Rows, solver.Fit);

    public Suspects Suspects => _suspects ??= HasRows ? Suspects.Find(HeldLabels.Of(solver, weighting), solver.Rows) : Suspects.None;

    private Estimate[] Estimates => Corrected?.Estimates ?? [];

    private bool IsSample => weighting is not null && (solver.Fit.Labels.Sampled > 0 || weighting.Scale > 1);

    public double[] Score(Matrix rows, string[][]? texts) => rows.Times(Corrected?.Coefficients ?? solver.Fit.Coefficients);

    public LeastSquaresSolution Conclude(bool blanksAreByChance)
    {
        HeldOutRows? held = weighting is null ? null : new(solver.Basis.Layout.Width, solver.Fit.Labels.Used);
        PoolError? error = held is null ? PoolError.Exact(solver.Fit) : PoolError.Estimate(solver, weighting!, held);
        Differences? own = IsSample ? Suspects.Differences : null;
        Differences? differences = IsSample ? Differences.Fewest([own, .. Estimates.Select(one => one.FromLabels(weighting!))]) : null;
        bool sawTooFew = differences is { AreFew: true };

        // An estimate that is the label has a warning of its own, which says all this.
        bool mustSay = sawTooFew && !Estimates.Any(estimate => estimate.IsTheLabel);
        review.Warn(FitWarningKind.FewDifferences, mustSay ? differences!.Describe(solver.Fit.Labels.Used) : null);
        var outcome = new FitOutcome(solver.Fit)
        {
            Penalty = solver.Penalty,
            LabelsMissing = LabelsMissing,
            Error = KnowsError && blanksAreByChance && own is not { Count: 0 } ? error : null,
            Known = new(differences, weighting?.Sizes is null ? Corrected?.VarianceOfEstimates ?? 0 : 0),
            HeldOut = held,
        };

        // The sandwich needs weights that are inverse probabilities.
        bool weighs = weighting is not null && Designs.Weighs(weighting.Design);
        outcome = weighs ? Certify(outcome, weighting!) : outcome with { Uncertainty = Uncertainty.Classical(solver), Reason = NoWeights };
        bool isFair = blanksAreByChance && !Estimates.Any(estimate => estimate.SawLabels && !estimate.IsTheLabel);
        PoolTotals? totals = !weighs || !isFair ? null : Totals is not null ? Totals(outcome.Known) : ByWeights(outcome.Known);
        outcome = outcome with
        {
            Totals = totals,
            EstimateErrors = totals is null ? [] : [.. Estimates.Select(estimate => (estimate.Name, estimate.Error(weighting!)))],
        };
        outcome = isFair && SpeaksForPool && !sawTooFew ? outcome : outcome with { Uncertainty = null, Excess = null };
        return new LeastSquaresSolution(outcome, review, solver.Rows.Cores);
    }

    private PoolTotals? ByWeights(LabelFacts known)
    {
        var rows = new List<(double Label, Standing Row)>();
        solver.Rows.ScanInOrder("Adding up the labels", block => rows.AddRange(Enumerable.Range(0, block.Count)
            .Where(i => solver.Rows.FitWeight(block, i) > 0)
            .Select(i => (solver.Rows.Labels(block)[i], weighting!.Of(block.First + i, solver.Rows.FitWeight(block, i))))));
        var totaller = new Totaller([.. rows.Select(row => row.Label)], [.. rows.Select(row => row.Row)], known);
        bool isKnown = SpeaksForPool && totaller.HasEnoughFor(weighting!.Scale * solver.Fit.Labels.Weight);
        review.Assume(isKnown ? totaller.Assumption : null);
        return isKnown ? totaller.ByWeights(poolRows: null) : null;
    }

    private FitOutcome Certify(FitOutcome plain, Weighting sampling)
    {
        var (uncertainty, excess) = new Certificate(solver, sampling).Issue();
        if (Corrected is not { } fit)
        {
            return plain with { Uncertainty = uncertainty, Excess = excess };
        }

        var certificate = new Certificate(fit.Solver, sampling) { Loss = plain.Fit.Loss, FurtherError = fit.OffsetError };
        (uncertainty, ExcessLoss? corrected) = certificate.Issue();

        // Both fits add their excess to the same least error.
        double gain = (1 + corrected?.Estimate) / (1 + excess?.Estimate) ?? 1;
        return plain with
        {
            Fit = LinearFit.Create(plain.Fit.Basis, fit.Solver.Fit.Coefficients, fit.Offset, plain.Fit.Labels, plain.Fit.Loss),
            Uncertainty = uncertainty,
            Excess = corrected,
            Error = plain.Error is { } error ? error with { MeanSquare = gain * error.MeanSquare } : null,
        };
    }
}
