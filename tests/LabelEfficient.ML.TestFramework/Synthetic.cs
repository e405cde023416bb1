using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace LabelEfficient.ML.TestFramework;

/// <summary>Seeded pools and labels. Values are rounded to Single unless said otherwise, so oracles see what the library sees.</summary>
public static class Synthetic
{
    public static double Gauss(this Random random) => Normal.Sample(random, 0, 1);

    public static double[][] Rows(int count, int seed, Func<Random, int, double[]> row)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(i => Rounded(row(random, i)))];
    }

    public static double[] Rounded(IEnumerable<double> values) => [.. values.Select(value => (double)(float)value)];

    public static double[][] Gaussian(int count, int width, int seed = 1) =>
        Rows(count, seed, (random, _) => [.. Enumerable.Range(0, width).Select(_ => random.Gauss())]);

    /// <summary>Rows of very uneven leverage.</summary>
    public static double[][] HeavyTailed(int count, int width, int seed = 1) => Rows(count, seed, (random, _) =>
    {
        double scale = Math.Exp(0.8 * random.Gauss());
        return [.. Enumerable.Range(0, width).Select(_ => scale * random.Gauss())];
    });

    /// <summary>Unrounded rows with singular values from 1 down to 1/κ, in a random basis, and uneven leverage.</summary>
    public static double[][] Conditioned(int count, int width, double conditionNumber, int seed = 1)
    {
        Matrix<double> left = Matrix<double>.Build.DenseOfRowArrays(HeavyTailed(count, width, seed)).QR().Q;
        Matrix<double> right = Matrix<double>.Build.DenseOfRowArrays(Gaussian(width, width, seed + 1)).QR().Q;
        var scales = Matrix<double>.Build.DenseDiagonal(width, width, j => Math.Pow(conditionNumber, -(double)j / (width - 1)));
        return (left * scales * right).ToRowArrays();
    }

    public static double[] OneHot(int level, int levels) => [.. Enumerable.Range(0, levels).Select(j => j == level ? 1.0 : 0)];

    /// <summary>A linear function of the standardized columns, some curvature in the first, and noise.</summary>
    public static double[] Labels(double[][] rows, int seed = 2, double noise = 1)
    {
        var random = new Random(seed);
        var labels = new double[rows.Length];
        for (int j = 0; j < rows[0].Length; j++)
        {
            double mean = rows.Average(row => row[j]), spread = Math.Sqrt(rows.Average(row => Math.Pow(row[j] - mean, 2))), weight = random.Gauss();
            for (int i = 0; i < rows.Length && spread > 0; i++)
            {
                double standard = (rows[i][j] - mean) / spread;
                labels[i] += (weight * standard) + (j == 0 ? 0.5 * noise * Math.Abs(standard) : 0);
            }
        }

        return Rounded(labels.Select(label => 3 + label + (noise * random.Gauss())));
    }

    /// <summary>Pure noise on some rows, and zero on the others.</summary>
    public static double[] NoiseOn(IEnumerable<int> rows, int count, int seed)
    {
        var random = new Random(seed);
        var labels = new double[count];
        foreach (int row in rows)
        {
            labels[row] = (float)random.Gauss();
        }

        return labels;
    }

    public static double[] Linear(double[][] rows, double[] weights, double bias = 0) =>
        [.. rows.Select(row => bias + row.Zip(weights, (x, w) => x * w).Sum())];
}
