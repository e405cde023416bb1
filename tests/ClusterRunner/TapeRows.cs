using LabelEfficient.ML.TestFramework;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace ClusterRunner;

/// <summary>Gaussian rows with noisy linear labels, made as they are read, so that nothing but the library can hold them.</summary>
public static class TapeRows
{
    private static readonly Lazy<float[]> Tape = new(() =>
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, 1 << 20).Select(_ => (float)random.Gauss())];
    });

    private static readonly MLContext Ml = new(0);

    /// <summary>Some consecutive shards of so many rows each, as one view.</summary>
    public static IDataView View(int rows, int width, int first, int count)
    {
        var schema = SchemaDefinition.Create(typeof(Row));
        schema[nameof(Row.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, width);
        return Ml.Data.LoadFromEnumerable(Stream(rows, width, first, count), schema);
    }

    private static IEnumerable<Row> Stream(int rows, int width, int first, int count)
    {
        float[] tape = Tape.Value;
        var row = new Row { Features = new float[width] };
        for (int shard = first; shard < first + count; shard++)
        {
            var random = new Random(shard);
            for (int i = 0; i < rows; i++)
            {
                int left = random.Next(width, tape.Length - width), right = random.Next(tape.Length - width);
                tape.AsSpan(left, width / 2).CopyTo(row.Features);
                tape.AsSpan(right, width - (width / 2)).CopyTo(row.Features.AsSpan(width / 2));
                row.Label = row.Features[0] - (2 * row.Features[^1]) + tape[left - 1];
                yield return row;
            }
        }
    }

    private sealed class Row
    {
        public float[] Features { get; set; }

        public float Label { get; set; }
    }
}
