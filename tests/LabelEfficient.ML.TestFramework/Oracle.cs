using MathNet.Numerics.LinearAlgebra;

namespace LabelEfficient.ML.TestFramework;

/// <summary>Least squares and leverage by MathNet's QR and SVD, sharing no code with the library.</summary>
public sealed class Oracle
{
    private readonly double[][] _rows;

    /// <summary>Directions below <paramref name="tolerance"/>, after standardizing the columns, count as zero.</summary>
    public Oracle(double[][] rows, bool intercept = true, double tolerance = 1e-6)
    {
        _rows = rows;
        var columns = new List<Vector<double>>(intercept ? [Vector<double>.Build.Dense(rows.Length, 1)] : []);
        columns.AddRange(Matrix<double>.Build.DenseOfRowArrays(rows).EnumerateColumns()
            .Where(column => column.Any(value => value != (intercept ? column[0] : 0)))
            .Select(column => intercept ? column - column.Average() : column));
        var scaled = Matrix<double>.Build.DenseOfColumnVectors(columns.Select(column => column.Normalize(2)));
        var qr = scaled.RowCount >= scaled.ColumnCount ? scaled.QR() : null;
        var svd = (qr?.R ?? scaled).Svd();
        Rank = svd.S.Count(value => value > tolerance * svd.S[0]);
        Matrix<double> leading = svd.U.SubMatrix(0, svd.U.RowCount, 0, Rank);
        Basis = qr is null ? leading : qr.Q * leading;
        Leverage = [.. Basis.EnumerateRows().Select(row => row.DotProduct(row))];
    }

    public int Rank { get; }

    /// <summary>Orthonormal columns that span the features.</summary>
    public Matrix<double> Basis { get; }

    public double[] Leverage { get; }

    /// <summary>The weighted ridge solution of smallest norm, with a free intercept.</summary>
    public static (double Bias, double[] Weights) Fit(double[][] rows, double[] labels, double[] weights = null, double ridge = 0, bool intercept = true)
    {
        var x = Matrix<double>.Build.DenseOfRowArrays(rows);
        var y = Vector<double>.Build.DenseOfArray(labels);
        Vector<double> w = weights is null ? Vector<double>.Build.Dense(rows.Length, 1) : Vector<double>.Build.DenseOfArray(weights);
        Vector<double> means = (intercept ? 1 / w.Sum() : 0) * x.TransposeThisAndMultiply(w);
        double mean = intercept ? w.DotProduct(y) / w.Sum() : 0;
        var qr = x.MapIndexed((i, j, value) => Math.Sqrt(w[i]) * (value - means[j]), Zeros.Include)
            .Stack(Matrix<double>.Build.DenseDiagonal(x.ColumnCount, Math.Sqrt(ridge))).QR();
        Vector<double> target = Vector<double>.Build.Dense(qr.Q.RowCount, i => i < y.Count ? Math.Sqrt(w[i]) * (y[i] - mean) : 0);
        var svd = qr.R.Svd();
        Vector<double> rotated = svd.U.TransposeThisAndMultiply(qr.Q.TransposeThisAndMultiply(target));
        Vector<double> solution = svd.VT.TransposeThisAndMultiply(rotated.MapIndexed((j, value) => svd.S[j] > 1e-12 * svd.S[0] ? value / svd.S[j] : 0));
        return (mean - means.DotProduct(solution), solution.ToArray());
    }

    /// <summary>The design's keep-probabilities ℓ/(ℓ + ε(1-ℓ)²), with ε set so that they sum to the budget.</summary>
    public double[] KeepProbabilities(double budget)
    {
        double[] At(double epsilon) => [.. Leverage.Select(l => l / (l + (epsilon * (1 - l) * (1 - l))))];
        return At(Math.Exp(MathNet.Numerics.RootFinding.Bisection.FindRoot(log => At(Math.Exp(log)).Sum() - budget, -40, 40, 1e-10, 200)));
    }

    public double BestLoss(double[] labels)
    {
        var y = Vector<double>.Build.DenseOfArray(labels);
        return Math.Pow((y - (Basis * Basis.TransposeThisAndMultiply(y))).L2Norm(), 2);
    }

    public double Loss(double bias, IReadOnlyList<double> weights, double[] labels)
    {
        double[] w = [.. weights];
        double loss = 0;
        for (int i = 0; i < _rows.Length; i++)
        {
            double error = bias - labels[i];
            for (int j = 0; j < w.Length; j++)
            {
                error += w[j] * _rows[i][j];
            }

            loss += error * error;
        }

        return loss;
    }

    /// <summary>From a solution to its true excess loss on these labels.</summary>
    public Func<LeastSquaresSolution, double> Excess(double[] labels)
    {
        double best = BestLoss(labels);
        return solution => (Loss(solution.Bias, solution.Weights, labels) / best) - 1;
    }
}
