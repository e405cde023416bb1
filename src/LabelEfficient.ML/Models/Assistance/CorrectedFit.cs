using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// A fit with control variates: the fit of y - βg on the chosen rows, plus β times the fit of g on the pool. Its sampling
/// error is that of the first part, whose residuals are smaller by whatever g explains.
/// </summary>
/// <remarks>
/// Angelopoulos, Duchi and Zrnic (2023), "PPI++: efficient prediction-powered inference", also tune β for the least variance. Shrinking
/// a guess's β is our own.
/// </remarks>
/// <param name="Sample">The chosen rows, with the labels y - βg.</param>
/// <param name="Solver">Their fit.</param>
/// <param name="Offset">The second part, for the shifted rows.</param>
/// <param name="OffsetError">Its covariance in the whitened basis, if it has any.</param>
internal sealed record CorrectedFit(Sample Sample, Solver Solver, double[] Offset, Matrix? OffsetError)
{
    // A guess that was trained on these labels is on their scale, so a much larger β could only be chance.
    private const double LargestBetaOfGuess = 1.25;

    // A guess is tuned on these labels, which inflates its β. So β is 0 until its square is this many times its variance.
    private const double LeastEvidence = 3;

    /// <summary>Ascending rows of the pool that the fit is not for.</summary>
    public long[] LeftOut { get; init; } = [];

    /// <summary>The labels before any correction.</summary>
    public double[] Given { get; } = Sample.Labels;

    public Estimate[] Estimates { get; private init; } = [];

    public double[] BetasOfEstimates { get; private init; } = [];

    /// <summary>Over the pool, of what the estimates say of the label and the features do not.</summary>
    public double VarianceOfEstimates => Estimates.Zip(BetasOfEstimates, (estimate, beta) => beta * beta * estimate.Variance).Sum();

    public double[] Coefficients => [.. Solver.Fit.Coefficients.Zip(Offset, (own, offset) => own + offset)];

    public static CorrectedFit Plain(Sample sample, Solver solver) => new(sample, solver, new double[solver.Fit.Coefficients.Length], null);

    /// <summary>With the β for each estimate, of either sign, that minimizes the estimated excess.</summary>
    public CorrectedFit WithEstimates(Estimate[] estimates)
    {
        Control[] controls = Array.ConvertAll(estimates, estimate => estimate.Control);
        double[] betas = OptimalBetas(Residuals(controls));
        return With(controls, betas) with { Estimates = estimates, BetasOfEstimates = betas };
    }

    /// <summary>With a guess learnt from what this fit misses, if there is a way to learn one.</summary>
    public CorrectedFit WithGuess(Func<TrainingRows, Guess?>? learn, IFitPool pool, SplitMix random)
    {
        if (learn is null || Guess.AsControl(learn, pool, this, random) is not { } guess)
        {
            return this;
        }

        double[][] residuals = Residuals([guess]);
        double beta = OptimalBetas(residuals)[0];
        double scatter = residuals[0].Zip(residuals[1], (own, label) => Math.Pow(own * (label - (beta * own)), 2)).Sum();
        double variance = scatter / Math.Pow(Vectors.SquaredNorm(residuals[0]), 2);
        return beta > 0 ? With([guess], [Math.Clamp(beta - (LeastEvidence * variance / beta), 0, LargestBetaOfGuess)]) : this;
    }

    // The excess is about the sum of the labels' squared residuals, so the best βs regress those on the controls' residuals.
    private static double[] OptimalBetas(double[][] residuals)
    {
        int count = residuals.Length - 1;
        var products = new Matrix(count, count);
        for (int k = 0; k < count; k++)
        {
            for (int j = k; j < count; j++)
            {
                products[k, j] = Vectors.Dot(residuals[k], residuals[j]);
            }
        }

        // A control that the earlier ones explain has only rounding left, and gets a β of 0.
        Matrix root = Cholesky.Factor(products, (k, pivot, _) => pivot > 1e-10 * products[k, k], Cores.One).Whitener();
        return root.Times(root.Combine([.. residuals[..^1].Select(own => Vectors.Dot(own, residuals[^1]))]))[..count];
    }

    private CorrectedFit With(Control[] controls, double[] betas)
    {
        double[] labels = [.. Sample.Labels], offset = [.. Offset];
        Matrix? error = OffsetError?.Copy();
        foreach (var (control, beta) in controls.Zip(betas))
        {
            Vectors.AddScaled(labels, -beta, control.AtChosen);
            Vectors.AddScaled(offset, beta, Solver.Basis.MinimumNormWhitener(Sample.Rows.Cores).Times(control.PoolFit));
            for (int j = 0; j < control.PoolFitError?.Rows; j++)
            {
                error ??= new Matrix(Solver.Basis.Rank, Solver.Basis.Rank);
                Vectors.AddScaled(error.Row(j), beta * beta, control.PoolFitError.Row(j));
            }
        }

        Sample corrected = Sample with { Labels = labels };
        return this with { Sample = corrected, Solver = Solver.Refit(corrected.Labelled), Offset = offset, OffsetError = error };
    }

    /// <summary>Of each control and then of the labels, times the root of each row's stake in the sampling error.</summary>
    private double[][] Residuals(Control[] controls)
    {
        Solver[] fits = [.. controls.Select(control => Solver.Refit(Sample.With(control.AtChosen).Labelled)), Solver];
        double[][] residuals = Array.ConvertAll(fits, _ => new double[Sample.Labels.Length]);
        Solver.ScanWhitened("Weighing the guesses", (block, i, whitened) =>
        {
            double weight = Solver.Rows.FitWeight(block, i), stake = weight * (weight - 1) * Vectors.SquaredNorm(whitened);
            for (int k = 0; stake > 0 && k < fits.Length; k++)
            {
                residuals[k][block.First + i] = Math.Sqrt(stake) * fits[k].Residual(block, i);
            }
        });
        return residuals;
    }
}
