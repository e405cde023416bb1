namespace LabelEfficient.ML.Tests.Shards;

/// <summary>The shards' fits against one machine's, on the same rows and labels.</summary>
public class DistributedFitTests
{
    private static readonly Range[] Ranges = [0..700, 0..0, 700..9000, 9000..];

    // Enough rows that the guess is summed over a sample of them, and a rare category that every shard has.
    private static readonly double[][] Rows = Synthetic.Rows(12_000, 1, (random, i) => [random.Gauss(), random.Gauss(), i % 600 == 0 ? 1 : 0]);
    private static readonly double[] Labels = Synthetic.Rounded(Rows.Zip(Synthetic.Labels(Rows, noise: 0.3), (row, label) => label + (row[0] * row[1])));
    private static readonly double[] Estimate = Synthetic.Rounded(Labels.Select((label, i) => i % 9 == 0 ? double.NaN : label + Math.Sin(i)));

    [Theory]
    [InlineData(true, false, false, FitKind.Exact)]
    [InlineData(false, true, false, FitKind.Exact)]
    [InlineData(false, false, true, FitKind.Exact)]
    [InlineData(true, true, true, FitKind.Exact)]
    [InlineData(false, false, true, FitKind.Ridge)]
    public async Task Every_option_gives_one_machines_result(bool assisted, bool estimated, bool partial, FitKind kind)
    {
        double[] labels = [.. Labels.Select((label, i) => partial && Rows[i][2] == 1 ? double.NaN : label)];
        TestView View(Range range) => new(Rows[range], labels[range]) { DeclaredWidth = 3, Estimates = Estimate[range] };
        var options = new FitOptions { Kind = kind, Assisted = assisted, EstimateColumnNames = estimated ? ["Estimate"] : [], AllowPartialFit = partial };
        TestView[] shards = [.. Ranges.Select(View)];
        DistributedSelection spread = await LocalEngine.Open(shards).SelectRowsToLabelAsync(Budget(120));

        LeastSquaresSolution many = await spread.SolveAsync("Label", options);
        LeastSquaresSolution one = Ml.Data.RestoreRowSelection(View(..), spread.RowIndices, Budget(120)).Solve("Label", options);

        double[] Figures(LeastSquaresSolution fit) => [fit.Bias, .. fit.Weights, fit.RootMeanSquaredError.Value, fit.ExcessLoss?.UpperBound ?? -1];
        Figures(many).ShouldBeNear(Figures(one), 1e-6);
        many.Warnings.Should().Equal(one.Warnings);
        many.WarningDetails.Where(warning => warning.Kind == FitWarningKind.UncoveredRows).Sum(warning => warning.Rows.Count).Should().Be(partial ? 20 : 0);
        shards.Sum(shard => shard.LabelReads.Count).Should().Be(120);
        (await spread.SolveAsync(spread.RowIndices.ToDictionary(row => row, row => labels[row]), options)).Weights.Should().Equal(many.Weights);
    }

    [Fact]
    public async Task A_missing_estimate_is_found_before_a_label_is_read()
    {
        var shard = new TestView(Rows, Labels);
        DistributedSelection spread = await LocalEngine.Open(shard).SelectRowsToLabelAsync(Budget(50));
        await spread.Awaiting(chosen => chosen.SolveAsync("Label", new FitOptions { EstimateColumnNames = ["Old"] })).Should().ThrowAsync<ArgumentException>().WithMessage("*'Old' was not found*");
        shard.LabelReads.Should().BeEmpty();
    }
}
