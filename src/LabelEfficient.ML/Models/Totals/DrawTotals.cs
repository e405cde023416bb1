using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>The totals that a draw's labels give, whatever kind of fit was made from them.</summary>
internal sealed class DrawTotals
{
    private readonly Totaller _totaller;
    private readonly PoolSums _sums;
    private readonly PoolSums? _ofWhole;
    private readonly long _rows;

    private DrawTotals(Totaller totaller, PoolSums sums, PoolSums? ofWhole, long rows) =>
        (_totaller, _sums, _ofWhole, _rows) = (totaller, sums, ofWhole, rows);

    /// <summary>Null, if the labels were not drawn by known chances, or too few were.</summary>
    /// <param name="labels">The draw.</param>
    /// <param name="sums">The fit's own way to total it. Rows that were chosen by size have a better one.</param>
    /// <param name="review">Told what the ranges assume.</param>
    /// <param name="known">What else is known of the labels.</param>
    /// <param name="corrected">An exact fit with every correction. A guess's sums are known for the whole pool alone.</param>
    public static DrawTotals? Of(LabelledDraw labels, PoolSums sums, FitReview review, LabelFacts known, CorrectedFit? corrected = null)
    {
        if (labels.Draw.Sizes is not null)
        {
            (sums, known, corrected) = (SizeSums.Of(labels), SizeSums.FactsOf(labels, known), null);
        }

        Sample sample = labels.Weighed(sums.Pass.LeftOut);
        Basis basis = corrected?.Solver.Basis ?? labels.Basis;
        long rows = labels.Basis.Count - sums.Pass.LeftOut.Length;
        var totaller = new Totaller(labels.Labels, labels.Weighting.Of(sample), known);
        if (!Designs.Weighs(labels.Design) || !totaller.HasEnoughFor(rows) || labels.NewRows(sample) is { IsReached: false })
        {
            return null;
        }

        review.Assume(totaller.Assumption);

        // Without an intercept the pool's basis does not have the sums of its features, and the labels' weighted mean serves.
        PoolSums? ofWhole = !basis.Layout.HasIntercept && sums.Whole is null ? null
            : corrected is null ? sums
            : RegressionSums.Of(corrected, labels.Weighting) with { Whole = Group.Of(basis, rows) };
        return new(totaller, sums, ofWhole, rows);
    }

    public PoolTotals Whole(IFitPool pool)
    {
        if (_ofWhole is not { } sums)
        {
            return _totaller.ByWeights(_rows);
        }

        var (total, range) = sums.Sum([sums.Whole ?? sums.Pass.Run(pool)!.Values.Single()], new int[sums.Pass.Chosen.Length])[0];
        return _totaller.Whole(total, range, _rows, sums.Coefficients);
    }

    /// <summary>Null if the column has too many values.</summary>
    public GroupTotal[]? ByGroup(IFitPool pool, string columnName, PoolTotals whole) =>
        (_sums.Pass with { Column = new(columnName) }).Run(pool) is { } found ? _totaller.ByGroup(_sums, found, whole) : null;

    /// <summary>The whole, and the groups of any column.</summary>
    public PoolTotals All(IFitPool pool, string? columnName, FitReview review)
    {
        PoolTotals whole = Whole(pool);
        if (columnName is null)
        {
            return whole;
        }

        // The labels have been paid for by now, so too many groups are no reason to throw.
        GroupTotal[] groups = ByGroup(pool, columnName, whole) ?? [];
        string[] small = [.. groups.Where(group => group.Mean is null).Select(group => group.Name)];
        string? warning =
            groups.Length == 0 ? Invariant($"'{columnName}' has over {GroupColumn.MostGroups:N0} values, so there are no groups. ")
                + "Merge its rare values."
            : small.Length > 0 ? Invariant($"These groups have under {Totaller.FewestInGroup} labels, too few for a range: ")
                + $"{Quoted(small)}. Merge them, or buy more labels."
            : null;
        review.Warn(FitWarningKind.SmallGroups, warning, [columnName]);
        return whole with { Groups = groups };
    }
}
