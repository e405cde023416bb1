using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Output;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Features;

/// <summary>Ridge shrinks every coefficient alike, so a column's units would decide how much it counts.</summary>
internal static class CommonScale
{
    /// <summary>Measures each number and date in standard deviations. A column of two values stays a flag, as categories are.</summary>
    public static Pool Apply(Pool pool, Work work)
    {
        // These lead the feature vector.
        ColumnReader[] numbers = [.. pool.Readers.Where(reader => reader.Column.Kind != ColumnKind.Text)];
        double[] means = [.. numbers.Select(reader => (reader.Column.Mean - reader.Column.Origin) * reader.Column.Scale)];
        double[] squares = new double[numbers.Length];
        foreach (VBuffer<double> row in pool.Features().GetColumn<VBuffer<double>>(FeatureLayout.ColumnName))
        {
            work.Cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<double> values = row.GetValues();
            for (int j = 0; j < squares.Length; j++)
            {
                squares[j] += (values[j] - means[j]) * (values[j] - means[j]);
            }
        }

        Dictionary<string, double> spreads = numbers.Zip(squares).ToDictionary(pair => pair.First.Column.Name, SpreadOf);
        return pool.With(pool.Columns.Select(column =>
            spreads.TryGetValue(column.Name, out double spread) ? column with { Spread = spread } : column));

        double SpreadOf((ColumnReader Reader, double Squares) pair)
        {
            ColumnProfile cells = pool.Profile[pair.Reader.Index];
            Tally tally = cells[pair.Reader.Spelling];
            return cells.Values.Count <= 2 ? tally.Max - tally.Min : Math.Sqrt(pair.Squares / pool.RowCount) / pair.Reader.Column.Scale;
        }
    }
}
