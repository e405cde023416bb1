namespace LabelEfficient.ML.Cluster.Tests;

/// <summary>Shards whose label is an exact multiple of the first feature, so that a fit shows which copies it came from.</summary>
internal static class Lines
{
    public static readonly string[] Names = ["a", "b", "c", "d"];

    public static SelectionOptions Options { get; } = new() { Budget = LabelBudget.Rows(80), Seed = 1 };

    public static double[][] Rows(int shard) => Synthetic.Rows(200, shard, (random, _) => [random.Gauss(), random.Gauss()]);

    public static TestView View(double[][] rows, double slope) => new(rows, [.. rows.Select(row => slope * row[0])]);

    public static TestView[] Views(double slope) => [.. Names.Select((_, shard) => View(Rows(shard), slope))];

    public static (string, IDataView)[] Named(this IDataView[] views) => [.. Names.Zip(views)];

    public static IEnumerable<ClusterShard> At(this IDataView[] views, string version) =>
        Names.Zip(views, (name, view) => new ClusterShard(name, view) { Version = version });

    public static int LabelsRead(this TestView[] views) => views.Sum(view => view.LabelReads.Count);

    public static async Task<double> SlopeAsync(this DistributedSelection selection) => Math.Round((await selection.SolveAsync("Label")).Weights[0], 4);

    public static async Task<double> SlopeAsync(this DistributedPool pool) => await (await pool.SelectRowsToLabelAsync(Options)).SlopeAsync();

    public static Task<DistributedSelection> ReloadAsync(this DistributedPool pool, DistributedSelection selection)
    {
        using var file = new MemoryStream();
        selection.Save(file);
        file.Position = 0;
        return pool.LoadSelectionAsync(file);
    }

    public static async Task RefusedAsync(Func<Task> act, string message) => await act.Should().ThrowAsync<InvalidOperationException>().WithMessage(message);
}

/// <summary>Holds a view's cursors at their first row, until it is disposed of.</summary>
internal sealed class Blockage : IDisposable
{
    private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _cleared = new();

    public Blockage(TestView view, int fromPass = 0) => view.Serve = (pass, row) =>
    {
        if (pass >= fromPass)
        {
            _reached.TrySetResult();
            _cleared.Task.Wait();
        }

        return row;
    };

    public Task Reached => _reached.Task.WaitAsync(TimeSpan.FromMinutes(2));

    public void Dispose() => _cleared.TrySetResult();
}
