using LabelEfficient.ML.TestFramework;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Benchmarks;

public sealed class Example
{
    public float[] Features { get; set; }

    public float Label { get; set; }
}

/// <summary>Gaussian float32 rows with noisy linear labels, as the peers use, behind LoadFromEnumerable.</summary>
public static class Workload
{
    public static MLContext Ml { get; } = new(0);

    public static IDataView Load<TRow>(IEnumerable<TRow> rows, int width)
        where TRow : class
    {
        var schema = SchemaDefinition.Create(typeof(TRow));
        schema[nameof(Example.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, width);
        return Ml.Data.LoadFromEnumerable(rows, schema);
    }

    /// <summary>The library reads an array directly, and any other collection as it would a file or a database.</summary>
    public static IDataView LoadByCursor(Example[] rows) => Load(Array.AsReadOnly(rows), rows[0].Features.Length);

    /// <summary>The last <paramref name="dependent"/> columns are sums of two others.</summary>
    public static Example[] Rows(int count, int width, int dependent = 0)
    {
        var random = new Random(1);
        double[] weights = [.. MathNet.Numerics.Distributions.Normal.Samples(random, 0, 1).Take(width)];
        using IEnumerator<double> normal = MathNet.Numerics.Distributions.Normal.Samples(random, 0, 1).GetEnumerator();
        float Next() => normal.MoveNext() ? (float)normal.Current : 0;
        var rows = new Example[count];
        for (int i = 0; i < count; i++)
        {
            var row = rows[i] = new Example { Features = new float[width], Label = Next() };
            for (int j = 0, free = width - dependent; j < width; j++)
            {
                row.Features[j] = j < free ? Next() : row.Features[j - free] + row.Features[j - free + 1];
                row.Label += (float)weights[j] * row.Features[j];
            }
        }

        return rows;
    }

    /// <summary>Rows made as they are read, so that nothing but the library can hold them.</summary>
    public static IEnumerable<Example> Stream(int count, int width)
    {
        var random = new Random(1);
        float[] tape = [.. Enumerable.Range(0, 1 << 20).Select(_ => (float)MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1))];
        var row = new Example { Features = new float[width] };
        for (int i = 0; i < count; i++)
        {
            tape.AsSpan(random.Next(tape.Length - width), width / 2).CopyTo(row.Features);
            tape.AsSpan(random.Next(tape.Length - width), width - (width / 2)).CopyTo(row.Features.AsSpan(width / 2));
            yield return row;
        }
    }

    public static void WriteDiamonds(string path, int count)
    {
        string[] diamonds = File.ReadAllLines(Repository.PathOf("examples/data/diamonds.csv"));
        var random = new Random(1);
        File.WriteAllLines(path, Enumerable.Range(0, count + 1).Select(line => diamonds[line == 0 ? 0 : random.Next(1, diamonds.Length)]));
    }

    public static IDataView OneHotRows(int count, int columns, int levels, bool sparse)
    {
        var random = new Random(1);
        float[] ones = [.. Enumerable.Repeat(1f, columns)];
        var rows = new OneHot[count];
        for (int i = 0; i < count; i++)
        {
            var row = new VBuffer<float>(columns * levels, columns, ones, [.. Enumerable.Range(0, columns).Select(j => (j * levels) + random.Next(levels))]);
            rows[i] = new OneHot { Features = sparse ? row : new(row.Length, [.. row.DenseValues()]) };
        }

        return Load(rows, columns * levels);
    }

    /// <summary>Fit, and then read the whole column.</summary>
    public static double Leverage(IDataView data, LeverageScoresEstimator.Options options = null) =>
        Score(Ml.Transforms.LeverageScores(options ?? new()).Fit(data), data);

    public static double Score(ITransformer leverage, IDataView data, params string[] beside)
    {
        IDataView scored = leverage.Transform(data);
        using DataViewRowCursor cursor = scored.GetRowCursor(beside.Append("Leverage").Select(name => scored.Schema[name]));
        ValueGetter<float> getter = cursor.GetGetter<float>(scored.Schema["Leverage"]);
        double sum = 0;
        for (float score = 0; cursor.MoveNext(); sum += score)
        {
            getter(ref score);
        }

        return sum;
    }

    /// <summary>The floor of one pass: fetch every row's features and do nothing with them.</summary>
    public static int Drain(IDataView data)
    {
        using DataViewRowCursor cursor = data.GetRowCursor([data.Schema["Features"]]);
        ValueGetter<VBuffer<float>> getter = cursor.GetGetter<VBuffer<float>>(data.Schema["Features"]);
        VBuffer<float> features = default;
        while (cursor.MoveNext())
        {
            getter(ref features);
        }

        return features.Length;
    }

    private sealed class OneHot
    {
        public VBuffer<float> Features { get; set; }
    }
}
