using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using MathNet.Numerics.Distributions;

namespace LabelEfficient.ML.Regression;

/// <summary>
/// How far a fit on sampled rows is from the fit on every label, judged from the bought labels alone: the sandwich
/// covariance of the sampling, and from it the distribution of the excess loss.
/// </summary>
internal static class Certificate
{
    private const int MostValuesOrdered = 1 << 21;

    /// <summary>Below this the fit follows its own rows too closely for their residuals to say anything.</summary>
    public static long FewestLabels(int rank) => (4L * rank) + 10;

    /// <summary>The weights of the solver's rows must be inverse probabilities.</summary>
    public static (Uncertainty? Uncertainty, ExcessLoss? Excess) Of(Solver solver, SelectionMethod design)
    {
        LinearFit fit = solver.Fit;
        ResidualSums labels = fit.Labels;
        int rank = solver.Basis.Rank;

        // Missing labels count as one more, uniform, stage of sampling.
        double answered = (double)labels.Used / (labels.Used + labels.Missing), certain = design == SelectionMethod.Leverage ? 0 : answered;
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
        bool competed = design == SelectionMethod.Pivotal && labels.Missing == 0 && sampled > 0 && sampled * Matrix.Pad(rank) <= MostValuesOrdered;
        return (uncertainty, Excess(spread, solver.Balance is null ? fit.Loss : fit.Loss / answered, competed ? ShareLeftByCompetition(solver) : 1));
    }

    /// <summary>A quantile of Σλⱼχ²₁ from the first three power sums of λ (Pearson's three-moment approximation).</summary>
    internal static double Quantile(double sum, double squares, double cubes, double probability)
    {
        double freedom = squares * squares * squares / (cubes * cubes);
        return sum + (cubes / squares * (ChiSquared.InvCDF(freedom, probability) - freedom));
    }

    private static Matrix Sandwich(Solver solver, double certain)
    {
        Matrix core = WhitenedGram.Of(
            solver.Rows, solver.InverseRoot, "Certifying the fit", (block, i, whitened) => Math.Pow(Influence(solver, certain, block, i, whitened), 2));
        core.MirrorUpper();
        return core;
    }

    /// <summary>Times the whitened row, this is the row's part in the fit's sampling error.</summary>
    private static double Influence(Solver solver, double certain, RowBlock block, int row, ReadOnlySpan<double> whitened)
    {
        double weight = solver.Rows.FitWeight(block, row);
        if (weight <= certain)
        {
            return 0;
        }

        // A row pulls the fit toward itself, so its squared residual is on average only 1 - pull of its squared error.
        double pull = Math.Min(0.99, weight * Vectors.SquaredNorm(whitened));
        double residual = solver.Rows.Labels(block)[row] - block.Dot(row, solver.Fit.Coefficients);
        return residual * Math.Sqrt(weight * (weight - certain) / (1 - pull));
    }

    /// <summary>
    /// The sandwich is the variance of independent draws. When similar rows compete, only the differences between
    /// neighbours vary, so we put the rows in such an order and compare half their squared differences with it.
    /// </summary>
    private static double ShareLeftByCompetition(Solver solver)
    {
        var rows = new List<double[]>();
        var influences = new List<double>();
        solver.Rows.Scan(
            "Certifying the fit",
            capacity => new Matrix(capacity, solver.Basis.Rank),
            (block, whitened) => block.Apply(solver.InverseRoot, whitened),
            (block, whitened) =>
            {
                for (int i = 0; i < block.Count; i++)
                {
                    if (Influence(solver, 1, block, i, whitened.PaddedRow(i)) is var influence and not 0)
                    {
                        rows.Add(whitened.PaddedRow(i).ToArray());
                        influences.Add(influence);
                    }
                }
            });
        int[] order = MassTreeLearner.Order([.. rows]);
        double Inner(int i, int j) => influences[i] * influences[j] * Vectors.Dot(rows[i], rows[j]);
        double squares = order.Sum(i => Inner(i, i));
        return squares > 0 ? 1 - (order.Zip(order.Skip(1), Inner).Sum() / squares) : 1;
    }

    private static ExcessLoss Excess(Matrix spread, double loss, double share)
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

        // The bound takes no credit for the competition: that is its allowance for rare, large errors that no bought label shows.
        double bound = Quantile(1, squares, cubes, 0.95);
        return new ExcessLoss(trace / loss * Math.Min(share, bound), trace / loss * bound);
    }
}
