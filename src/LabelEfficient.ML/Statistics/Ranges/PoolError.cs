using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Statistics;

/// <summary>A fit's mean squared error over the whole pool, and the variance of the pool's labels.</summary>
internal readonly record struct PoolError(double MeanSquare, double LabelVariance)
{
    // A row that pulls the fit this hard is alone in its direction, and leaving it out shows nothing.
    private const double Alone = 0.99;

    public const double NextToNothing = 0.02;

    /// <summary>The R² that features which explain nothing could reach by chance.</summary>
    public double ByChance { get; init; } = NextToNothing;

    public double? RSquared => LabelVariance > 0 ? 1 - (MeanSquare / LabelVariance) : null;

    public bool? BeatsAverage => RSquared is { } explained ? explained >= ByChance : null;

    /// <summary>For rows that are their own pool.</summary>
    public static PoolError Exact(LinearFit fit) =>
        new(fit.Loss / fit.Labels.Weight, fit.Labels.Variance) { ByChance = ChanceShare(fit, 1) };

    /// <summary>
    /// A bought row's error is known. The rows that it stands for were not fitted, so they count at the error that it
    /// would have had if it had been left out. Null if the labels are too few to leave one out.
    /// </summary>
    /// <param name="solver">The fit.</param>
    /// <param name="weighting">How its rows stand for the pool.</param>
    /// <param name="kept">Told of each row, with its error when left out.</param>
    public static PoolError? Estimate(Solver solver, Weighting weighting, HeldOutRows kept)
    {
        double scale = weighting.Scale, known = 0, leftOut = 0, noise = 0, others = 0, unjudged = 0;
        solver.ScanWhitened("Measuring the error", (block, i, whitened) =>
        {
            double weight = solver.Rows.FitWeight(block, i);
            if (weight > 0)
            {
                double residual = solver.Residual(block, i), pull = weight * Vectors.SquaredNorm(whitened);
                double own = Math.Min(1, scale * weight), rest = (scale * weight) - own;
                known += own * residual * residual;
                leftOut += pull < Alone ? rest * Math.Pow(residual / (1 - pull), 2) : 0;
                noise += pull < Alone ? rest * residual * residual / (1 - pull) : 0;
                double error = pull < Alone ? residual / (1 - pull) : double.NaN;
                kept.Offer(block, i, error, solver.Rows.Labels(block)[i], weighting.Of(block.First + i, weight));
                others += rest;
                unjudged += pull < Alone ? 0 : rest;
            }
        });
        kept.ShareOfNoise = leftOut > 0 ? noise / leftOut : 1;
        ResidualSums labels = solver.Fit.Labels;
        double rows = scale * labels.Weight, unbought = others > 0 ? leftOut * others / (others - unjudged) : 0;

        // The weighted mean follows the bought labels too.
        double variance = labels.Variance * (1 + (others / rows / Math.Max(1, labels.Used - 1)));
        var error = new PoolError((known + unbought) / rows, variance) { ByChance = ChanceShare(solver.Fit, labels.Used / rows) };
        return unjudged > others / 2 ? null : error;
    }

    // On rows that were mostly fitted, features explain something by chance alone. This is about a 5% test of that.
    private static double ChanceShare(LinearFit fit, double fitted)
    {
        double rows = fit.Labels.Used, slopes = fit.Basis.Rank - 1, freedom = rows - fit.Basis.Rank;
        return fitted < 0.5 || freedom < 1 ? NextToNothing
            : 1 - ((1 - Math.Clamp(2 * Math.Sqrt(2 * slopes / rows / freedom), NextToNothing, 0.5)) / (1 + (fitted * slopes / freedom)));
    }
}
