using LabelEfficient.ML.Numerics;
using MathNet.Numerics.Distributions;

namespace LabelEfficient.ML.Regression;

/// <summary>The covariance of a fit's coefficients, Z C Zᵀ, and the intervals that follow from it.</summary>
/// <param name="solver">The source of Z.</param>
/// <param name="core">C, or null for the noise variance times I.</param>
/// <param name="noiseVariance">Of one label about the fit.</param>
/// <param name="freedom">The degrees of freedom of that variance.</param>
/// <param name="target">What the covariance measures the distance to.</param>
internal sealed class Uncertainty(Solver solver, Matrix? core, double noiseVariance, double freedom, IntervalTarget target)
{
    // The solver's rows are not kept.
    private readonly Basis _basis = solver.Basis;
    private readonly LinearMap _inverseRoot = solver.InverseRoot;

    public IntervalTarget Target => target;

    /// <summary>The textbook covariance, σ²(XᵀWX)⁻¹. Null when no residual is left to estimate σ from.</summary>
    public static Uncertainty? Classical(Solver solver)
    {
        long freedom = solver.Fit.Labels.Used - solver.Basis.Rank;
        if (freedom <= 0)
        {
            return null;
        }

        double variance = solver.Fit.Loss / freedom;
        Matrix? core = solver.Shrinkage is { } shrinkage ? Product.OfTransposed(shrinkage, shrinkage, solver.Rows.Cores) : null;
        for (int j = 0; j < core?.Rows; j++)
        {
            Vectors.Scale(core.Row(j), variance);
        }

        return new Uncertainty(solver, core, variance, freedom, IntervalTarget.Population);
    }

    /// <summary>How many standard errors a two-sided interval reaches.</summary>
    public double Reach(double confidence)
    {
        double normal = Normal.InvCDF(0, 1, (1 + confidence) / 2);

        // MathNet's root search loses accuracy at very high freedom, where the first correction term is exact enough.
        return freedom > 1e4
            ? normal * (1 + (((normal * normal) + 1) / (4 * freedom)))
            : StudentT.InvCDF(0, 1, freedom, (1 + confidence) / 2);
    }

    /// <summary>For the rows as given, intercept first.</summary>
    public double[] StandardErrors(Cores cores) => Array.ConvertAll(Variances(_basis.Unshift(_inverseRoot.Matrix), cores), Math.Sqrt);

    /// <summary>The variance of a new label about the prediction for one shifted row.</summary>
    public double PredictionVariance(Matrix row)
    {
        Matrix whitened = _inverseRoot.After(row, Cores.One);

        // The all-labels fit has an error of its own, which a covariance about that fit leaves out.
        double leverage = target == IntervalTarget.AllLabelsFit ? Vectors.SquaredNorm(whitened.Row(0)) : 0;
        return (noiseVariance * (1 + leverage)) + Variances(whitened, Cores.One)[0];
    }

    private double[] Variances(Matrix whitened, Cores cores)
    {
        Matrix spread = core is null ? whitened : Product.Of(whitened, core, cores);
        double scale = core is null ? noiseVariance : 1;
        return [.. Enumerable.Range(0, whitened.Rows).Select(j => Math.Max(0, scale * Vectors.Dot(whitened.Row(j), spread.Row(j))))];
    }
}
