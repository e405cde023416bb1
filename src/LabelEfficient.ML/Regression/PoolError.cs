using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Regression;

/// <summary>A fit's mean squared error over the whole pool, and the variance of the pool's labels.</summary>
internal readonly record struct PoolError(double MeanSquare, double LabelVariance)
{
    // A row that pulls the fit this hard is alone in its direction, and leaving it out shows nothing.
    private const double Alone = 0.99;

    public double? RSquared => LabelVariance > 0 ? 1 - (MeanSquare / LabelVariance) : null;

    /// <summary>For rows that are their own pool.</summary>
    public static PoolError Exact(LinearFit fit) => new(fit.Loss / fit.Labels.Weight, fit.Labels.Variance);

    /// <summary>
    /// A bought row's error is known. The rows that it stands for were not fitted, so they count at the error that it
    /// would have had if it had been left out. Null if the labels are too few to leave one out.
    /// </summary>
    /// <param name="solver">The fit.</param>
    /// <param name="scale">Times a row's weight, the number of pool rows that it stands for.</param>
    public static PoolError? Estimate(Solver solver, double scale = 1)
    {
        double known = 0, leftOut = 0, others = 0, unjudged = 0;
        solver.ScanWhitened("Measuring the error", (block, i, whitened) =>
        {
            double weight = solver.Rows.FitWeight(block, i);
            if (weight > 0)
            {
                double residual = solver.Residual(block, i), pull = weight * Vectors.SquaredNorm(whitened);
                double own = Math.Min(1, scale * weight), rest = (scale * weight) - own;
                known += own * residual * residual;
                leftOut += pull < Alone ? rest * Math.Pow(residual / (1 - pull), 2) : 0;
                others += rest;
                unjudged += pull < Alone ? 0 : rest;
            }
        });
        ResidualSums labels = solver.Fit.Labels;
        double rows = scale * labels.Weight, unbought = others > 0 ? leftOut * others / (others - unjudged) : 0;

        // The weighted mean follows the bought labels too.
        double variance = labels.Variance * (1 + (others / rows / Math.Max(1, labels.Used - 1)));
        return unjudged > others / 2 ? null : new PoolError((known + unbought) / rows, variance);
    }
}
