// The tests mostly wait for other processes, so more run at once than there are cores.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]

namespace LabelEfficient.ML.Cluster.Tests;

/// <summary>All that a job gives, to compare bit for bit.</summary>
internal static class Outcome
{
    public static SelectionOptions Options { get; } = new() { Budget = LabelBudget.Rows(200), Seed = 1 };

    public static async Task<double[]> OfAsync(DistributedPool pool, SelectionOptions options = null)
    {
        DistributedSelection selection = await pool.SelectRowsToLabelAsync(options ?? Options);
        LeastSquaresSolution fit = await selection.SolveAsync("Label");
        return [.. selection.RowIndices.Select(row => (double)row), .. selection.Weights, .. fit.Weights, fit.Bias, fit.ExcessLoss.UpperBound];
    }

    /// <summary>With no cluster at all.</summary>
    public static Task<double[]> HereAsync(string[] shards, SelectionOptions options = null) =>
        OfAsync(LocalEngine.Open([.. shards.Select(NamedShards.Open)]), options);

    /// <summary>The limit only turns a hang into a failure.</summary>
    public static async Task UntilAsync(Func<Task<bool>> condition)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (!await condition())
        {
            await Task.Delay(200, limit.Token);
        }
    }
}
