using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace LabelEfficient.ML.Numerics;

/// <summary>The largest singular value, by Lanczos iteration on the smaller of MᵀM and MMᵀ.</summary>
internal static class SpectralNorm
{
    // Exact up to this size. Beyond it the top eigenvalue has long converged.
    private const int MostSteps = 80;

    public static double Squared(Matrix matrix, Cores cores)
    {
        Matrix tall = matrix.Rows >= matrix.Columns ? matrix : matrix.Transpose();
        int steps = Math.Min(tall.Columns, MostSteps);
        var krylov = new Matrix(steps + 1, tall.Columns);
        var random = new SplitMix(0);
        foreach (ref double value in krylov.Row(0))
        {
            value = random.NextUniform() - 0.5;
        }

        var tridiagonal = new DenseMatrix(steps, steps);
        double length = Math.Sqrt(Vectors.SquaredNorm(krylov.Row(0))), largest = 0;
        for (int step = 0; step < steps && (step == 0 || length > 1e-14 * largest); step++)
        {
            cores.ThrowIfCancelled();
            Span<double> current = krylov.PaddedRow(step), next = krylov.PaddedRow(step + 1);
            Vectors.Scale(current, 1 / length);
            for (int i = 0; i < tall.Rows; i++)
            {
                Vectors.AddScaled(next, Vectors.Dot(tall.PaddedRow(i), current), tall.PaddedRow(i));
            }

            tridiagonal[step, step] = Vectors.Dot(current, next);
            largest = Math.Max(largest, tridiagonal[step, step]);
            if (step > 0)
            {
                tridiagonal[step, step - 1] = tridiagonal[step - 1, step] = length;
            }

            Orthogonal.RemoveFrom(next, krylov.Top(step + 1));
            length = Math.Sqrt(Orthogonal.RemoveFrom(next, krylov.Top(step + 1)));
        }

        return steps == 1 || largest == 0
            ? largest
            : largest * (tridiagonal / largest).Evd(Symmetricity.Symmetric).EigenValues.Max(value => value.Real);
    }
}
