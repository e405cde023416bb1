using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Regression;

/// <summary>Too many labels are missing for the rest to determine the fit.</summary>
internal sealed class UndeterminedFitException(string message) : InvalidOperationException(message);

/// <summary>
/// Weighted least squares in a whitened basis, refined on the residuals. Every pass streams, and none needs a label
/// before the basis is known.
/// </summary>
internal sealed class Solver
{
    private const int MostPasses = 6;

    private Solver(ILabelledRows rows, Basis basis, Matrix? balance, double ridge)
    {
        (Rows, Basis, Balance) = (rows, basis, balance);
        Matrix root = balance is null ? basis.MinimumNormWhitener : new LinearMap(balance).After(basis.MinimumNormWhitener);
        if (ridge > 0)
        {
            RowLayout layout = basis.Layout;
            Matrix penalty = root.RowRange(layout.FirstFeature, layout.Features).Copy();
            for (int j = 0; j < penalty.Rows; j++)
            {
                Vectors.Scale(penalty.Row(j), Math.Sqrt(ridge));
            }

            var qr = new Householder(Matrix.Identity(basis.Rank));
            qr.Absorb(penalty);
            Shrinkage = Householder.Invert(qr.Triangle);
            root = new LinearMap(Shrinkage).After(root);
        }

        InverseRoot = new LinearMap(root);
        Fit = Refine(ridge);
    }

    public ILabelledRows Rows { get; }

    public Basis Basis { get; }

    /// <summary>L with LᵀAL = I, for A the weighted Gram matrix of the whitened rows. Null when A is I already.</summary>
    public Matrix? Balance { get; }

    /// <summary>The further map that a ridge penalty applies. Null without one.</summary>
    public Matrix? Shrinkage { get; }

    /// <summary>Z, with ZZᵀ the inverse of the penalized, weighted Gram matrix of the shifted rows.</summary>
    public LinearMap InverseRoot { get; }

    public LinearFit Fit { get; }

    /// <summary>Fits rows that are their own pool.</summary>
    public static Solver OnOwnBasis(ILabelledRows rows, double ridge, bool stable = false)
    {
        var weighted = new ScaledRows(rows, rows.FitWeight);
        var solver = new Solver(rows, stable ? Factorizer.FactorByQr(weighted) : Factorizer.Factor(weighted), null, ridge);
        ResidualSums labels = solver.Fit.Labels;
        if (labels.Missing > 0 && solver.Basis.Rank < rows.Layout.Width)
        {
            int rank = Factorizer.Factor(new ScaledRows(rows, (block, i) => rows.Weights(block)[i])).Rank;
            if (solver.Basis.Rank < rank)
            {
                throw Undetermined(labels.Used, labels.Missing, solver.Basis.Rank, rank);
            }
        }

        return solver;
    }

    /// <summary>Fits rows chosen from a pool. The pool's basis settles the rank, which the few rows alone might misjudge.</summary>
    public static Solver OnPoolBasis(ILabelledRows rows, Basis pool, double ridge)
    {
        Cholesky factor = WhitenedGram.Factor(WhitenedGram.Of(rows, pool.Whitener, "Fitting", (block, i, _) => rows.FitWeight(block, i)));
        if (factor.Rank < pool.Rank)
        {
            var labels = ResidualSums.Of(rows, new double[Matrix.Pad(pool.Layout.Width)]);
            throw Undetermined(labels.Used, labels.Missing, factor.Rank, pool.Rank);
        }

        return new Solver(rows, pool, factor.Whitener(), ridge);
    }

    private static UndeterminedFitException Undetermined(long used, long missing, int rank, int needed) => new(Invariant(
        $"The labels cannot determine the fit: {missing:N0} are missing (NaN), and the {used:N0} that remain cover only {rank} of the features' {needed} directions. Supply the missing labels, or choose more rows."));

    private LinearFit Refine(double ridge)
    {
        RowLayout layout = Basis.Layout;
        Matrix root = InverseRoot.Matrix;
        var coefficients = new double[Matrix.Pad(layout.Width)];
        ResidualSums? labels = null;
        for (int pass = 1; ; pass++)
        {
            var sums = ResidualSums.Of(Rows, coefficients);
            labels ??= sums;
            if (sums.Used == 0)
            {
                throw sums.Missing > 0
                    ? Undetermined(0, sums.Missing, 0, layout.Width)
                    : new InvalidOperationException("Every row has weight zero, so there is nothing to fit. Give some rows a positive weight.");
            }

            double[] whitened = new double[root.PaddedColumns], correction = new double[coefficients.Length];
            for (int j = 0; j < layout.Width; j++)
            {
                Vectors.AddScaled(whitened, sums.Gradient[j] - (j < layout.FirstFeature ? 0 : ridge * coefficients[j]), root.PaddedRow(j));
            }

            for (int j = 0; j < layout.Width; j++)
            {
                correction[j] = Vectors.Dot(root.PaddedRow(j), whitened);
            }

            // What the correction takes off the loss. Once that is negligible, the error left after it is far less.
            double gain = Vectors.SquaredNorm(whitened);
            bool settled = gain <= (1e-10 * sums.Squares) + (1e-28 * labels.Squares);
            if ((settled && pass >= (layout.IsDouble ? 3 : 2)) || pass == MostPasses)
            {
                return LinearFit.Create(Basis, coefficients, correction, labels, Math.Max(0, sums.Squares - gain));
            }

            Vectors.AddScaled(coefficients, 1, correction);
        }
    }
}
