using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Statistics;

/// <summary>
/// Weighted least squares in a whitened basis, refined on the residuals. Every pass streams, and none needs a label
/// before the basis is known.
/// </summary>
/// <remarks>Iterative refinement of the seminormal equations: see Björck (1996), "Numerical Methods for Least Squares Problems".</remarks>
internal sealed class Solver
{
    private const int MostPasses = 6;

    private Solver(ILabelledRows rows, Basis basis, Matrix? balance, double ridge, ResidualSums? labels = null)
    {
        (Rows, Basis, Balance, Penalty) = (rows, basis, balance, ridge);
        Cores cores = rows.Cores;
        Matrix root = basis.MinimumNormWhitener(cores);
        root = balance is null ? root : new LinearMap(balance).After(root, cores);
        if (ridge > 0)
        {
            RowLayout layout = basis.Layout;
            Matrix penalty = root.RowRange(layout.FirstFeature, layout.Features).Copy();
            for (int j = 0; j < penalty.Rows; j++)
            {
                Vectors.Scale(penalty.Row(j), Math.Sqrt(ridge));
            }

            var qr = new Householder(Matrix.Identity(basis.Rank), cores);
            qr.Absorb(penalty);
            Shrinkage = Householder.Invert(qr.Triangle, cores);
            root = new LinearMap(Shrinkage).After(root, cores);
        }

        InverseRoot = new LinearMap(root);
        Fit = Refine(ridge, labels);
    }

    public delegate void Visit(RowBlock block, int row, ReadOnlySpan<double> whitened);

    public ILabelledRows Rows { get; }

    public Basis Basis { get; }

    /// <summary>L with LᵀAL = I, for A the weighted Gram matrix of the whitened rows. Null when A is I already.</summary>
    public Matrix? Balance { get; }

    /// <summary>The further map that a ridge penalty applies. Null without one.</summary>
    public Matrix? Shrinkage { get; }

    /// <summary>Z, with ZZᵀ the inverse of the penalized, weighted Gram matrix of the shifted rows.</summary>
    public LinearMap InverseRoot { get; }

    public double Penalty { get; }

    public LinearFit Fit { get; }

    /// <summary>Fits rows that are their own pool.</summary>
    public static Solver OnOwnBasis(ILabelledRows rows, double ridge, bool stable = false, Func<int[], string[]>? namesOf = null)
    {
        var weighted = new ScaledRows(rows, rows.FitWeight);
        var solver = new Solver(rows, stable ? Factorizer.FactorByQr(weighted) : Factorizer.Factor(weighted), null, ridge);
        Basis WithBlanks() => Factorizer.Factor(new ScaledRows(rows, (block, i) => rows.Weights(block)[i]));
        CheckBlanksAddNothing(solver.Basis, solver.Fit.Labels, WithBlanks, namesOf);
        return solver;
    }

    /// <summary>For rows that are their own pool: refuses them if those without labels have directions of their own.</summary>
    public static void CheckBlanksAddNothing(Basis labelled, ResidualSums labels, Func<Basis> withBlanks, Func<int[], string[]>? namesOf)
    {
        if (labels.Missing > 0 && labelled.Rank < labelled.Layout.Width && withBlanks() is var all && labelled.Rank < all.Rank)
        {
            string message = Undetermined(labels.Used, labels.Missing, labelled.Rank, all.Rank).Message;
            throw new UndeterminedFitException(namesOf?.Invoke(Collinearity.Lost(all, labelled)) is not [_, ..] names ? message
                : $"{message} The rows without labels differ from all the others in {Quoted(names)}; "
                    + "to fit the rest, remove them with ml.Data.FilterRowsByMissingValues.");
        }
    }

    /// <summary>Fits rows chosen from a pool. The pool's basis settles the rank, which the few rows alone might misjudge.</summary>
    public static Solver OnPoolBasis(ILabelledRows rows, Basis pool, double ridge)
    {
        Cholesky factor = FactorAnswered(rows, pool);
        if (factor.Rank < pool.Rank)
        {
            var labels = ResidualSums.Of(rows, new double[Matrix.Pad(pool.Layout.Width)]);
            throw Undetermined(labels.Used, labels.Missing, factor.Rank, pool.Rank);
        }

        return new Solver(rows, pool, factor.Whitener(), ridge);
    }

    /// <summary>Fits the rows of a QR triangle, which stand for the labelled rows that the basis and the sums are of.</summary>
    public static Solver OnTriangle(ILabelledRows triangle, Basis basis, double ridge, ResidualSums labels) =>
        new(triangle, basis, null, ridge, labels);

    /// <summary>The weighted Gram matrix of the rows that have labels, in the pool's basis.</summary>
    public static Cholesky FactorAnswered(ILabelledRows rows, Basis pool) =>
        WhitenedGram.Factor(WhitenedGram.Of(rows, pool.Whitener, "Fitting", (block, i, _) => rows.FitWeight(block, i)), rows.Cores);

    /// <summary>Fits other labels on the same rows, of which the same are missing.</summary>
    public Solver Refit(ILabelledRows rows) => new(rows, Basis, Balance, Penalty);

    /// <summary>The row's label less its prediction.</summary>
    public double Residual(RowBlock block, int row) => Rows.Labels(block)[row] - block.Dot(row, Fit.Coefficients);

    /// <summary>Visits each row in order, with its product with <see cref="InverseRoot"/>.</summary>
    public void ScanWhitened(string step, Visit visit) => Rows.Scan(
        step,
        capacity => new Matrix(capacity, Basis.Rank),
        (block, whitened) => block.Apply(InverseRoot, whitened),
        (block, whitened) =>
        {
            for (int i = 0; i < block.Count; i++)
            {
                visit(block, i, whitened.PaddedRow(i));
            }
        });

    /// <summary>
    /// For each row that entered the fit, its residual, and its error in the fit on the others. That is NaN for a row that is alone in
    /// its direction, of which the others say nothing.
    /// </summary>
    public (double Residual, double Error)[] LeaveOneOut()
    {
        var rows = new List<(double, double)>();
        ScanWhitened("Measuring the error", (block, i, whitened) =>
        {
            double freedom = 1 - (Rows.FitWeight(block, i) * Vectors.SquaredNorm(whitened)), residual = Residual(block, i);
            rows.AddRange(Rows.FitWeight(block, i) > 0 ? [(residual, freedom > 1e-6 ? residual / freedom : double.NaN)] : []);
        });
        return [.. rows];
    }

    private static UndeterminedFitException Undetermined(long used, long missing, int rank, int needed) => new(Invariant(
        $"The labels cannot determine the fit: {missing:N0} are missing (NaN), and the {used:N0} that remain cover only {rank} of the "
        + $"features' {needed} directions. Supply the missing labels, or choose more rows."));

    private LinearFit Refine(double ridge, ResidualSums? labels)
    {
        RowLayout layout = Basis.Layout;
        Matrix root = InverseRoot.Matrix;
        var coefficients = new double[Matrix.Pad(layout.Width)];
        for (int pass = 1; ; pass++)
        {
            var sums = ResidualSums.Of(Rows, coefficients);
            labels ??= sums;
            if (labels.Used == 0)
            {
                throw labels.Missing > 0
                    ? Undetermined(0, labels.Missing, 0, layout.Width)
                    : new InvalidOperationException(
                        "Every row has weight zero, so there is nothing to fit. Give some rows a positive weight.");
            }

            double[] gradient = [.. sums.Gradient.Select((sum, j) => sum - (j < layout.FirstFeature ? 0 : ridge * coefficients[j]))];
            double[] whitened = root.Combine(gradient), correction = root.Times(whitened);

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
