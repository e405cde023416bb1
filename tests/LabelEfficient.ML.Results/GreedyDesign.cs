using MathNet.Numerics.LinearAlgebra;

namespace LabelEfficient.ML.Results;

/// <summary>The baseline from experimental design: add the row that most raises det(XᵀX), and fit unweighted.</summary>
internal static class GreedyDesign
{
    // Makes the empty design invertible, and is far below any row's contribution.
    private const double Prior = 1e-8;

    public static double Excess(PublicPool pool, int budget)
    {
        Matrix<double> basis = pool.Oracle.Basis;
        var inverse = Matrix<double>.Build.DenseDiagonal(basis.ColumnCount, 1 / Prior);
        Vector<double> gains = Vector<double>.Build.DenseOfArray([.. pool.Oracle.Leverage]) / Prior;
        var chosen = new int[budget];
        for (int i = 0; i < budget; i++)
        {
            int row = chosen[i] = gains.MaximumIndex();
            Vector<double> direction = inverse * basis.Row(row);
            direction /= Math.Sqrt(1 + direction.DotProduct(basis.Row(row)));
            inverse -= direction.OuterProduct(direction);
            Vector<double> overlap = basis * direction;
            gains -= overlap.PointwiseMultiply(overlap);
            gains[row] = double.NegativeInfinity;
        }

        var (bias, weights) = Oracle.Fit([.. chosen.Select(row => pool.Rows[row])], [.. chosen.Select(row => pool.Labels[row])]);
        return (pool.Oracle.Loss(bias, weights, pool.Labels) / pool.Oracle.BestLoss(pool.Labels)) - 1;
    }
}
