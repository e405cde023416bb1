namespace LabelEfficient.ML.Tests.Storage;

/// <summary>The pool behind the stored fixtures, and how to open each. The rows come from a formula, so no runtime can change them.</summary>
internal static class Stored
{
    public static double[][] Rows { get; } = [.. Enumerable.Range(0, 300).Select(i => (double[])[i * 37 % 101, 1000 + (i * i % 53 / 4.0), .. Synthetic.OneHot(i % 7 % 3, 3)])];

    public static double[] Labels { get; } = [.. Rows.Select((row, i) => (row[0] / 2) - row[1] + (8 * row[2]) + (i * 91 % 17))];

    public static TestView Pool => new(Rows, Labels);

    /// <summary>With a zero, a blank and a credit note.</summary>
    public static double[] Sizes { get; } = [.. Rows.Select((_, i) => i == 5 ? double.NaN : i == 6 ? -9000 : i * 29 % 83 * (i % 11))];

    public static TestView PoolWithSizes => new(Rows, Labels) { Estimates = Sizes };

    public static Dictionary<string, Func<Stream, object>> Openers { get; } = new()
    {
        ["selection.v1.bin"] = stream => Ml.Data.LoadRowSelection(Pool, stream),
        ["run.v1.bin"] = stream => Ml.Data.LoadLabellingRun(Pool, stream),
        ["selection-grown.v2.bin"] = stream => Ml.Data.LoadRowSelection(Pool, stream),
        ["selection-ridge.v2.bin"] = stream => Ml.Data.LoadRowSelection(Pool, stream),
        ["selection-guaranteed.v2.bin"] = stream => Ml.Data.LoadRowSelection(Pool, stream),
        ["run.v2.bin"] = stream => Ml.Data.LoadLabellingRun(Pool, stream),
        ["run.v3.bin"] = stream => Ml.Data.LoadLabellingRun(Pool, stream),
        ["selection-size.v3.bin"] = stream => Ml.Data.LoadRowSelection(PoolWithSizes, stream),
        ["run-size.v4.bin"] = stream => Ml.Data.LoadLabellingRun(PoolWithSizes, stream),
        ["summary.v1.bin"] = PoolSummary.Load,
        ["sharded-round1.v1.bin"] = ShardedSelection.Load,
        ["sharded-round2.v1.bin"] = ShardedSelection.Load,
        ["sharded-round3.v1.bin"] = ShardedSelection.Load,
        ["sharded-complete.v1.bin"] = ShardedSelection.Load,
        ["shard-result1.v1.bin"] = ShardResult.Load,
        ["shard-result2.v1.bin"] = ShardResult.Load,
        ["shard-result3.v1.bin"] = ShardResult.Load,
        ["predictor-linear.v1.bin"] = stream => Ml.Model.LoadPredictor(stream),
        ["predictor-nonlinear.v1.bin"] = stream => Ml.Model.LoadPredictor(stream),
        ["predictor-linear.v2.bin"] = stream => Ml.Model.LoadPredictor(stream),
        ["predictor-nonlinear.v2.bin"] = stream => Ml.Model.LoadPredictor(stream),
        ["predictor-text.v2.bin"] = stream => Ml.Model.LoadPredictor(stream),
    };

    public static TheoryData<string> Names => [.. Openers.Keys];

    public static string PathOf(string name) => Repository.PathOf($"tests/LabelEfficient.ML.Tests/Fixtures/{name}");

    public static byte[] Bytes(string name) => File.ReadAllBytes(PathOf(name));

    public static T Open<T>(string name) => (T)Openers[name](new MemoryStream(Bytes(name)));
}
