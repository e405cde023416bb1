using LabelEfficient.ML.TestFramework;
using Microsoft.ML;

namespace LabelEfficient.ML.Tests.Shards;

/// <summary>A pool cut into four uneven shards, the second of them empty.</summary>
public sealed class UnevenPool(double[][] rows, double[] labels, int budget)
{
    private static readonly Dictionary<string, Lazy<UnevenPool>> Pools = new()
    {
        // Every twentieth stone. The file is sorted by price in long runs, so the shards differ.
        ["diamonds"] = new(() => new([.. Thinned(PublicPool.Load("diamonds").Rows)], [.. Thinned(PublicPool.Load("diamonds").Labels)], 400)),
        ["heavy"] = new(() => WithLabels(Synthetic.HeavyTailed(1500, 15), 250)),

        // Each shard lacks some categories, and has its own range of times.
        ["sorted"] = new(() => WithLabels(
            Synthetic.Rows(1500, 1, (random, i) => [1.7e9 + (1e4 * i), .. Enumerable.Range(0, 8).Select(_ => random.Gauss()), .. Synthetic.OneHot(i / 250, 6)]), 250)),
    };

    public static string[] Names => [.. Pools.Keys];

    public double[][] Rows => rows;

    public double[] Labels => labels;

    public int Budget => budget;

    public TestView Whole => new(rows, labels);

    public Range[] Ranges => [0..(rows.Length / 10), 0..0, (rows.Length / 10)..(rows.Length * 7 / 10), (rows.Length * 7 / 10)..];

    public static UnevenPool Of(string name) => Pools[name].Value;

    public TestView[] Shards() => [.. Ranges.Select(range => new TestView(rows[range], labels[range]) { DeclaredWidth = rows[0].Length })];

    public SelectionOptions Options(int seed) => new() { Budget = LabelBudget.Rows(budget), Seed = seed };

    /// <summary>The largest relative gap between the probabilities here and on one machine, over the rows that both chose.</summary>
    public double ProbabilityGap(DistributedSelection selection, int seed)
    {
        RowSelection alone = new MLContext().Data.SelectRowsToLabel(Whole, Options(seed));
        return alone.RowIndices.Zip(alone.Weights)
            .Join(selection.RowIndices.Zip(selection.Weights), row => row.First, row => row.First, (one, many) => Math.Abs((one.Second / many.Second) - 1)).Max();
    }

    /// <summary>The mean true excess over that of one machine, and how often the bound held.</summary>
    public async Task<(double ExcessRatio, double BoundHolds)> CompareAsync(DistributedPool pool, int seeds)
    {
        var oracle = new Oracle(rows);
        Func<LeastSquaresSolution, double> excess = oracle.Excess(labels);
        var draws = new List<(double Truth, double Bound)>();
        for (int seed = 0; seed < seeds; seed++)
        {
            LeastSquaresSolution solution = await (await pool.SelectRowsToLabelAsync(Options(seed))).SolveAsync("Label");
            draws.Add((excess(solution), solution.ExcessLoss.UpperBound));
        }

        double alone = new Measurements(rows, labels, oracle).ExcessAtOnce(budget, seeds).Average();
        return (draws.Average(draw => draw.Truth) / alone, draws.Average(draw => draw.Truth <= draw.Bound ? 1.0 : 0));
    }

    private static IEnumerable<T> Thinned<T>(T[] values) => values.Where((_, i) => i % 20 == 0);

    private static UnevenPool WithLabels(double[][] rows, int budget) => new(rows, Synthetic.Labels(rows), budget);
}
