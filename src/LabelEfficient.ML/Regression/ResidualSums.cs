using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Regression;

/// <summary>Weighted sums of the residuals e of some coefficients, from one pass.</summary>
internal sealed class ResidualSums(int width)
{
    /// <summary>Xᵀ(w∘e), padded.</summary>
    public double[] Gradient { get; } = new double[Matrix.Pad(width)];

    public double Weight { get; private set; }

    public double Sum { get; private set; }

    public double Squares { get; private set; }

    public long Used { get; private set; }

    /// <summary>Rows whose weight is not 1, and so were left to chance if the weights are inverse probabilities.</summary>
    public long Sampled { get; private set; }

    public long Missing { get; private set; }

    public static ResidualSums Of(ILabelledRows rows, double[] coefficients)
    {
        int width = rows.Layout.Width;
        var total = new ResidualSums(width);
        rows.Scan("Fitting", _ => new ResidualSums(width), (block, part) => part.Measure(rows, block, coefficients), (_, part) => total.Add(part));
        return total;
    }

    private static double ExactResidual(double label, ReadOnlySpan<double> row, double[] coefficients)
    {
        var residual = new CompensatedSum(label);
        for (int j = 0; j < row.Length; j++)
        {
            residual.AddProduct(row[j], -coefficients[j]);
        }

        return residual.Value;
    }

    private void Measure(ILabelledRows rows, RowBlock block, double[] coefficients)
    {
        ReadOnlySpan<double> labels = rows.Labels(block), weights = rows.Weights(block);
        Matrix? exact = rows.Layout.IsDouble ? block.Densify() : null;
        Array.Clear(Gradient);
        (Weight, Sum, Squares, Used, Sampled, Missing) = (0, 0, 0, 0, 0, 0);
        for (int i = 0; i < block.Count; i++)
        {
            double weight = weights[i];
            if (weight == 0 || double.IsNaN(labels[i]))
            {
                Missing += weight == 0 ? 0 : 1;
                continue;
            }

            double residual = exact is null ? labels[i] - block.Dot(i, coefficients) : ExactResidual(labels[i], exact.Row(i), coefficients);
            block.AddRowTo(Gradient, i, weight * residual);
            Weight += weight;
            Sum += weight * residual;
            Squares += weight * residual * residual;
            Used++;
            Sampled += weight == 1 ? 0 : 1;
        }
    }

    private void Add(ResidualSums part)
    {
        Vectors.AddScaled(Gradient, 1, part.Gradient);
        Weight += part.Weight;
        Sum += part.Sum;
        Squares += part.Squares;
        Used += part.Used;
        Sampled += part.Sampled;
        Missing += part.Missing;
    }
}
