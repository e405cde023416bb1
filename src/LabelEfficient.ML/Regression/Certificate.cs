using LabelEfficient.ML.Numerics;
using MathNet.Numerics.Distributions;

namespace LabelEfficient.ML.Regression;

/// <summary>
/// How far a fit on sampled rows is from the fit on every label, judged from the bought labels alone: the sandwich
/// covariance of the sampling, and from it the distribution of the excess loss.
/// </summary>
internal static class Certificate
{
    /// <summary>Below this the fit follows its own rows too closely for their residuals to say anything.</summary>
    public static long FewestLabels(int rank) => (4L * rank) + 10;

    /// <summary>The weights of the solver's rows must be inverse probabilities.</summary>
    public static (Uncertainty? Uncertainty, ExcessLoss? Excess) Of(Solver solver, bool withReplacement)
    {
        LinearFit fit = solver.Fit;
        ResidualSums labels = fit.Labels;
        int rank = solver.Basis.Rank;

        // Missing labels count as one more, uniform, stage of sampling.
        double answered = (double)labels.Used / (labels.Used + labels.Missing), certain = withReplacement ? 0 : answered;
        long sampled = certain < 1 ? labels.Used : labels.Sampled;
        if (rank == 0 || (sampled > 0 && sampled < FewestLabels(rank)))
        {
            return (null, null);
        }

        Matrix core = sampled == 0 ? new Matrix(rank, rank) : Sandwich(solver, certain);
        double freedom = Math.Max(1, labels.Used - rank), variance = fit.Loss / labels.Weight * labels.Used / freedom;
        var uncertainty = new Uncertainty(fit, solver.InverseRoot, core, variance, freedom, IntervalTarget.AllLabelsFit);

        // A ridge fit is biased away from the least-squares one, by an amount that the sandwich does not see.
        if (solver.Shrinkage is not null)
        {
            return (uncertainty, null);
        }

        Matrix spread = solver.Balance is { } balance ? Product.Of(Product.Of(balance, core), balance.Transpose()) : core;
        return (uncertainty, Excess(spread, solver.Balance is null ? fit.Loss : fit.Loss / answered));
    }

    /// <summary>A quantile of Σλⱼχ²₁ from the first three power sums of λ (Pearson's three-moment approximation).</summary>
    internal static double Quantile(double sum, double squares, double cubes, double probability)
    {
        double freedom = squares * squares * squares / (cubes * cubes);
        return sum + (cubes / squares * (ChiSquared.InvCDF(freedom, probability) - freedom));
    }

    private static Matrix Sandwich(Solver solver, double certain)
    {
        ILabelledRows rows = solver.Rows;
        Matrix core = WhitenedGram.Of(rows, solver.InverseRoot, "Certifying the fit", (block, i, whitened) =>
        {
            double weight = rows.FitWeight(block, i);
            if (weight <= certain)
            {
                return 0;
            }

            // A row pulls the fit toward itself, so its squared residual is on average only 1 - pull of its squared error.
            double pull = Math.Min(0.99, weight * Vectors.SquaredNorm(whitened));
            double residual = rows.Labels(block)[i] - block.Dot(i, solver.Fit.Coefficients);
            return weight * (weight - certain) * residual * residual / (1 - pull);
        });
        core.MirrorUpper();
        return core;
    }

    private static ExcessLoss Excess(Matrix spread, double loss)
    {
        double trace = Enumerable.Range(0, spread.Rows).Sum(j => spread[j, j]);
        if (trace <= 0 || loss <= 0)
        {
            return new ExcessLoss(0, 0);
        }

        Matrix unit = spread.Copy();
        for (int j = 0; j < unit.Rows; j++)
        {
            Vectors.Scale(unit.Row(j), 1 / trace);
        }

        Matrix square = Product.Of(unit, unit);
        double squares = Enumerable.Range(0, unit.Rows).Sum(j => square[j, j]);
        double cubes = Enumerable.Range(0, unit.Rows).Sum(j => Vectors.Dot(square.Row(j), unit.Row(j)));
        return new ExcessLoss(trace / loss, trace / loss * Quantile(1, squares, cubes, 0.95));
    }
}
