using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;

namespace LabelEfficient.ML.Assistance;

/// <summary>
/// A fit with control variates: the fit of y - βg on the chosen rows, plus β times the fit of g on the pool. Its sampling
/// error is that of the first part, whose residuals are smaller by whatever g explains.
/// </summary>
/// <param name="Sample">The chosen rows, with the labels y - βg.</param>
/// <param name="Solver">Their fit.</param>
/// <param name="Offset">The second part, for the shifted rows.</param>
/// <param name="OffsetError">Its covariance in the whitened basis, if it has any.</param>
internal sealed record CorrectedFit(Sample Sample, Solver Solver, double[] Offset, Matrix? OffsetError)
{
    // A guess that was trained on these labels is on their scale, so a much larger share could only be luck.
    private const double LargestShareOfGuess = 1.25;

    public double[] Coefficients => [.. Solver.Fit.Coefficients.Zip(Offset, (own, offset) => own + offset)];

    public static CorrectedFit Plain(Sample sample, Solver solver) => new(sample, solver, new double[solver.Fit.Coefficients.Length], null);

    /// <summary>With the shares that minimize the estimated excess, of either sign.</summary>
    public CorrectedFit WithEstimates(IReadOnlyList<Control> estimates) => With(estimates, Shares(estimates));

    /// <summary>With a guess learnt from what this fit misses, if there is a way to learn one.</summary>
    public CorrectedFit WithGuess(Func<Lesson, Guess>? learn, IRowSource pool, SplitMix random) =>
        learn is not null && Guess.AsControl(learn, pool, this, random) is { } guess
            ? With([guess], [Math.Clamp(Shares([guess])[0], 0, LargestShareOfGuess)])
            : this;

    private CorrectedFit With(IReadOnlyList<Control> controls, double[] shares)
    {
        double[] labels = [.. Sample.Labels], offset = [.. Offset];
        Matrix? error = OffsetError?.Copy();
        foreach (var (control, share) in controls.Zip(shares))
        {
            Vectors.AddScaled(labels, -share, control.AtChosen);
            Vectors.AddScaled(offset, share, Solver.Basis.MinimumNormWhitener(Sample.Rows.Cores).Times(control.PoolFit));
            for (int j = 0; j < control.PoolFitError?.Rows; j++)
            {
                error ??= new Matrix(Solver.Basis.Rank, Solver.Basis.Rank);
                Vectors.AddScaled(error.Row(j), share * share, control.PoolFitError.Row(j));
            }
        }

        Sample corrected = Sample with { Labels = labels };
        return new CorrectedFit(corrected, Solver.Refit(corrected.Labelled), offset, error);
    }

    // The excess is about the sum of stake × residual², so the shares are a least-squares fit among the residuals.
    private double[] Shares(IReadOnlyList<Control> controls)
    {
        int count = controls.Count;
        Solver[] fits = [.. controls.Select(control => Solver.Refit(Sample.With(control.AtChosen).Labelled)), Solver];
        var products = new Matrix(count, count + 1);
        double[] residuals = new double[count + 1], sizes = new double[count];
        Solver.ScanWhitened("Weighing the guesses", (block, i, whitened) =>
        {
            double weight = Solver.Rows.FitWeight(block, i), stake = weight * (weight - 1) * Vectors.SquaredNorm(whitened);
            for (int k = 0; stake > 0 && k <= count; k++)
            {
                residuals[k] = fits[k].Residual(block, i);
            }

            for (int k = 0; stake > 0 && k < count; k++)
            {
                Vectors.AddScaled(products.Row(k), stake * residuals[k], residuals);
                sizes[k] += stake * Math.Pow(controls[k].AtChosen[block.First + i], 2);
            }
        });

        // A control that the features or the earlier controls explain has only rounding left, and gets no share.
        var factor = Cholesky.Factor(products.Window(0, 0, count, count), (k, pivot, _) => pivot > 1e-10 * sizes[k], Cores.One);
        Matrix root = factor.Whitener();
        return root.Times(root.Combine([.. Enumerable.Range(0, count).Select(k => products[k, count])]))[..count];
    }
}
