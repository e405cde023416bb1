using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Storage;

namespace LabelEfficient.ML.Assistance;

/// <summary>
/// Puts rows where distance means something: each feature, and the linear prediction, on a scale of about 1. A number is
/// half its standard score and half its rank, so that a long tail does not crush the rest. A flag is a step.
/// </summary>
internal sealed class Coordinates
{
    private const int MostKnots = 32;
    private const double FlagStep = 1.5;
    private const double FarthestScore = 4;

    private static readonly double RankSpread = Math.Sqrt(12);

    private readonly Axis[] _axes;
    private readonly double[] _coefficients;

    public Coordinates(TrainingRows training)
    {
        Matrix rows = training.Rows;
        _coefficients = training.Fit.Coefficients;
        double[] Column(int j) =>
            j < 0 ? rows.Times(_coefficients)[..rows.Rows] : [.. Enumerable.Range(0, rows.Rows).Select(i => rows[i, j])];
        _axes = [.. Enumerable.Range(-1, rows.Columns + 1).Select(j => Axis.Of(j, Column(j))).OfType<Axis>()];

        // A feature that matters to the line is likely to matter to what the line misses.
        double[] slopes = Array.ConvertAll(_axes, axis => axis.Column < 0 ? 0 : Math.Abs(_coefficients[axis.Column]) * axis.Unit);
        double usual = slopes.Sum() / Math.Max(1, slopes.Length - 1);
        Relevance = [.. _axes.Select((axis, k) => axis.Column < 0 || usual == 0 ? 1 : Math.Clamp(Math.Sqrt(slopes[k] / usual), 0.3, 3))];
    }

    public Coordinates(PayloadReader reader)
    {
        double[] List() => reader.ReadList(reader.ReadFinite);
        (_coefficients, Relevance) = (List(), []);
        _axes = reader.ReadList(() => new Axis(reader.ReadInt32(), reader.ReadFinite(), reader.ReadFinite(), List(), List()));
    }

    public int Count => _axes.Length;

    /// <summary>A first opinion of how much each coordinate matters.</summary>
    public double[] Relevance { get; }

    public void Write(PayloadWriter writer)
    {
        writer.Write(_coefficients);
        writer.WriteList(_axes, axis =>
        {
            writer.Write(axis.Column);
            writer.Write(axis.Mean);
            writer.Write(axis.Unit);
            writer.Write(axis.Knots);
            writer.Write(axis.Ranks);
        });
    }

    public Matrix Of(Matrix rows, double[]? scales = null)
    {
        var placed = new Matrix(rows.Rows, Count);
        for (int i = 0; i < rows.Rows; i++)
        {
            Span<double> row = rows.PaddedRow(i), target = placed.Row(i);
            for (int k = 0; k < _axes.Length; k++)
            {
                Axis axis = _axes[k];
                target[k] = axis.Place(axis.Column < 0 ? Vectors.Dot(row, _coefficients) : row[axis.Column]) * (scales?[k] ?? 1);
            }
        }

        return placed;
    }

    /// <param name="Column">Of the row; negative for the prediction.</param>
    /// <param name="Mean">Of the values.</param>
    /// <param name="Unit">The change in the value that moves it by about 1.</param>
    /// <param name="Knots">Distinct ascending values; two for a flag.</param>
    /// <param name="Ranks">The centred rank at each.</param>
    private sealed record Axis(int Column, double Mean, double Unit, double[] Knots, double[] Ranks)
    {
        public static Axis? Of(int column, double[] values)
        {
            Array.Sort(values);
            if (values[0] == values[^1])
            {
                return null;
            }

            double mean = values.Average();
            if (Array.TrueForAll(values, value => value == values[0] || value == values[^1]))
            {
                return new Axis(column, mean, (values[^1] - values[0]) / FlagStep, [values[0], values[^1]], []);
            }

            double Knot(int k) => values[(int)((long)k * (values.Length - 1) / MostKnots)];
            double[] knots = [.. Enumerable.Range(0, MostKnots + 1).Select(Knot).Distinct()];
            double MidRank(double knot) => (Array.IndexOf(values, knot) + Array.LastIndexOf(values, knot) + 1) / (2.0 * values.Length);
            double deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
            return new Axis(column, mean, deviation, knots, Array.ConvertAll(knots, knot => RankSpread * (MidRank(knot) - 0.5)));
        }

        public double Place(double value)
        {
            if (Ranks.Length == 0)
            {
                return (Math.Clamp(value, Knots[0], Knots[1]) - Mean) / Unit;
            }

            // The last knot at or below the value, by a search without branches.
            int low = 0;
            for (int length = Knots.Length - 1; length > 1; length -= length / 2)
            {
                low += length / 2 * (Knots[low + (length / 2)] <= value ? 1 : 0);
            }

            double along = Math.Clamp((value - Knots[low]) / (Knots[low + 1] - Knots[low]), 0, 1);
            double rank = Ranks[low] + (along * (Ranks[low + 1] - Ranks[low]));
            return (rank + Math.Clamp((value - Mean) / Unit, -FarthestScore, FarthestScore)) / 2;
        }
    }
}
