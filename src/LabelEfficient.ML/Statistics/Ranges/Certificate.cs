using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using MathNet.Numerics.Distributions;

namespace LabelEfficient.ML.Statistics;

/// <summary>
/// How far a fit on sampled rows is from the fit on every label, judged from the bought labels alone: the sandwich
/// covariance of the sampling, and from it the distribution of the excess loss.
/// </summary>
/// <remarks>
/// The covariance is the HC2 estimator of MacKinnon and White (1985), "Some heteroskedasticity-consistent covariance matrix estimators
/// with improved finite sample properties", with a finite population correction of 1 - π for each row. Turning it into a bound on the
/// excess is our own, and is described in docs/method.md.
/// </remarks>
/// <param name="solver">Its rows' weights must be inverse probabilities.</param>
/// <param name="weighting">How the rows stand for the pool.</param>
internal sealed class Certificate(Solver solver, Weighting weighting)
{
    private const int MostValuesOrdered = 1 << 21;
    private const double Confidence = 0.95;

    // The part of CostOfHiddenOutlier that the bound must cover. Our own, by measurement: a half left the bound short on heavy-tailed
    // labels, and the whole was needlessly wide.
    private const double OutliersShare = 2.0 / 3;

    /// <summary>
    /// The denominator of the excess: the labels' own squared error. With control variates, the solver's loss is another.
    /// </summary>
    public double Loss { get; init; } = solver.Fit.Loss;

    /// <summary>Error from another source, as a covariance in the whitened basis.</summary>
    public Matrix? FurtherError { get; init; }

    /// <summary>Our own threshold. With fewer labels the fit overfits, and its residuals understate its errors.</summary>
    public static long FewestLabels(int rank) => (4L * rank) + 10;

    /// <summary>The total budget that a certificate takes, where some rows were labelled beforehand.</summary>
    public static long FewestLabels(Basis pool, int given) => Math.Min(pool.Count, given + FewestLabels(pool.Rank));

    /// <summary>A quantile of Σλⱼχ²₁ from the first three power sums of λ (Pearson's three-moment approximation).</summary>
    /// <remarks>
    /// Pearson (1959), "Note on an approximation to the distribution of non-central χ²", as extended by Imhof (1961), "Computing the
    /// distribution of quadratic forms in normal variables".
    /// </remarks>
    public static double Quantile(double sum, double squares, double cubes, double probability)
    {
        double freedom = squares * squares * squares / (cubes * cubes);
        return sum + (cubes / squares * (ChiSquared.InvCDF(freedom, probability) - freedom));
    }

    /// <summary>The scalar that, times the whitened row, is the row's term in the linearized sampling error of the fit.</summary>
    public static double Influence(Solver solver, Weighting weighting, RowBlock block, int row, ReadOnlySpan<double> whitened)
    {
        double weight = solver.Rows.FitWeight(block, row);
        if (weight == 0)
        {
            return 0;
        }

        // HC2: a row of leverage h in the weighted fit has a squared residual of, on average, 1 - h times its squared error.
        double leverage = Math.Min(0.99, weight * Vectors.SquaredNorm(whitened));
        return solver.Residual(block, row) * weighting.Of(block.First + row, weight).Stake / weighting.Scale / Math.Sqrt(1 - leverage);
    }

    public (Uncertainty? Uncertainty, ExcessLoss? Excess) Issue()
    {
        ResidualSums labels = solver.Fit.Labels;
        int rank = solver.Basis.Rank;
        long sampled = weighting is { Scale: > 1 } or { Design: SelectionMethod.Leverage } ? labels.Used : labels.Sampled;
        if (rank == 0 || (sampled > 0 && sampled < FewestLabels(rank)))
        {
            return (null, null);
        }

        Matrix core = sampled == 0 ? new Matrix(rank, rank) : Sandwich();
        double freedom = Math.Max(1, labels.Used - rank), variance = Loss / labels.Weight * labels.Used / freedom;
        var uncertainty = new Uncertainty(solver, core, variance, freedom, IntervalTarget.AllLabelsFit);

        // The sandwich measures variance alone, and a ridge fit is biased too, so it gets no excess.
        return (uncertainty, solver.Shrinkage is null ? Excess(core, sampled) : null);
    }

    private Matrix Sandwich()
    {
        Matrix core = WhitenedGram.Of(
            solver.Rows, solver.InverseRoot, "Certifying the fit", (block, i, whitened) => Math.Pow(Influence(block, i, whitened), 2));
        if (FurtherError is not null)
        {
            core.Add(FurtherError);
        }

        core.MirrorUpper();
        return core;
    }

    private double Influence(RowBlock block, int row, ReadOnlySpan<double> whitened) => Influence(solver, weighting, block, row, whitened);

    private ExcessLoss Excess(Matrix core, long sampled)
    {
        Cores cores = solver.Rows.Cores;
        Matrix? balance = solver.Balance;
        Matrix unit = balance is null ? core.Copy() : Product.Of(Product.Of(balance, core, cores), balance.Transpose(), cores);
        double trace = unit.Trace();
        if (trace <= 0 || Loss <= 0)
        {
            return new ExcessLoss(0, 0);
        }

        for (int j = 0; j < unit.Rows; j++)
        {
            Vectors.Scale(unit.Row(j), 1 / trace);
        }

        Matrix square = Product.Of(unit, unit, cores);
        double cubes = Enumerable.Range(0, unit.Rows).Sum(j => Vectors.Dot(square.Row(j), unit.Row(j)));
        double reach = Quantile(1, square.Trace(), cubes, Confidence), mean = trace / Loss;

        // Pivotal sampling has less variance than the independent draws that the sandwich assumes. Only the estimate is lowered for
        // that. The bound stays as it is, as a margin for rare, large errors that no bought label shows.
        bool competed = weighting.Design == SelectionMethod.Pivotal && solver.Fit.Labels.Missing == 0;
        double designEffect = competed && sampled * Matrix.Pad(unit.Rows) <= MostValuesOrdered ? DesignEffect() : 1;
        return new ExcessLoss(mean * Math.Min(designEffect, reach), Math.Max(mean * reach, OutliersShare * CostOfHiddenOutlier()));
    }

    /// <summary>
    /// The pivotal design's variance over that of independent draws. Similar rows compete, so only the differences between neighbours
    /// vary: we put the rows in such an order, and compare half their squared differences with the sandwich.
    /// </summary>
    /// <remarks>The successive difference estimator of Wolter (2007), "Introduction to Variance Estimation".</remarks>
    private double DesignEffect()
    {
        var rows = new List<double[]>();
        var influences = new List<double>();
        solver.ScanWhitened("Certifying the fit", (block, i, whitened) =>
        {
            if (Influence(block, i, whitened) is var influence and not 0)
            {
                rows.Add(whitened.ToArray());
                influences.Add(influence);
            }
        });
        int[] order = MassTreeLearner.Order([.. rows], solver.Rows.Cores);
        double Inner(int i, int j) => influences[i] * influences[j] * Vectors.Dot(rows[i], rows[j]);
        double squares = order.Sum(i => Inner(i, i));
        return squares > 0 ? 1 - (order.Zip(order.Skip(1), Inner).Sum() / squares) : 1;
    }

    /// <summary>
    /// Our own floor for the bound. If one row held all the pool's error and was not bought, the excess would be about that row's
    /// leverage. This is the 95th percentile of that, for a row picked at random. It exceeds the sandwich's bound only when most rows
    /// are bought, and the rest are too few for a large-sample approximation.
    /// </summary>
    private double CostOfHiddenOutlier()
    {
        ResidualSums labels = solver.Fit.Labels;
        if (weighting.Design == SelectionMethod.Leverage || weighting.Scale * labels.Weight > 3 * labels.Used)
        {
            return 0;
        }

        // The histogram's counts are integers, so fractional weights are scaled up by this.
        const double Parts = 1 << 20;
        var unbought = new OddsHistogram();
        solver.ScanWhitened("Certifying the fit", (block, i, whitened) =>
        {
            double others = weighting.Of(block.First + i, solver.Rows.FitWeight(block, i)).Others;
            unbought.Add(Math.Max(OddsHistogram.Lowest, Vectors.SquaredNorm(whitened) / weighting.Scale), (long)(others * Parts));
        });
        double above = (1 - Confidence) * labels.Weight * weighting.Scale * Parts;
        foreach (var (_, count, sum) in unbought.Filled.Reverse())
        {
            if ((above -= count) < 0)
            {
                return sum / count;
            }
        }

        return 0;
    }
}
