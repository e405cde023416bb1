using System.Globalization;

namespace LabelEfficient.ML.Tests.Storage;

/// <summary>Files that a released version wrote. Never regenerate one: a new format version adds a file.</summary>
public class FixtureTests
{
    internal static readonly Dictionary<string, double[]> Numbers = File.ReadLines(Stored.PathOf("numbers.txt")).Select(line => line.Split(' '))
        .ToDictionary(words => words[0], words => words[1..].Select(word => double.Parse(word, CultureInfo.InvariantCulture)).ToArray());

    [Fact]
    public void The_model_with_the_leverage_step_scores_as_it_did()
    {
        IDataView scored = Ml.Model.Load(Stored.PathOf("leverage-model.v1.zip"), out _).Transform(Stored.Pool);
        scored.Singles("Leverage").WorstRelativeError(new Oracle(Stored.Rows).Leverage).Should().BeLessThan(1e-6);
        scored.Singles("Score").Take(20).Select(score => (double)score).ShouldBeNear(Numbers["scores"], 1e-6);
    }

    [Fact]
    public void The_selection_opens_fits_and_extends()
    {
        var selection = Stored.Open<RowSelection>("selection.v1.bin");
        selection.RowIndices.Select(row => (double)row).Should().Equal(Numbers["selection.rows"]);
        selection.NewRowIndices.Select(row => (double)row).Should().Equal(Numbers["selection.new"]);
        selection.Weights.Append(selection.ExpectedExcessLoss).Should().Equal(Numbers["selection.weights"]);
        selection.Solve("Label").Weights.ShouldBeNear(Oracle.Fit(Stored.Rows.At(selection.RowIndices), Stored.Labels.At(selection.RowIndices), [.. selection.Weights]).Weights, 1e-9);
        RowSelection extended = selection.Extend(LabelBudget.Rows(100));
        extended.RowIndices.Should().HaveCount(100).And.Contain(selection.RowIndices);
        extended.Weights[0].Should().Be(1, "row 0 was labelled beforehand");
    }

    [Fact]
    public async Task The_run_resumes_with_its_labels()
    {
        var run = Stored.Open<LabellingRun>("run.v1.bin");
        run.Labels.Should().HaveCount(50).And.OnlyContain(label => label.Value == Stored.Labels[label.Key]);
        run.Selection.RowIndices.Select(row => (double)row).Should().Equal(Numbers["run.rows"]);
        int asked = 0;
        await run.RunAsync((rows, _) =>
        {
            asked += rows.Count;
            return Task.FromResult<IReadOnlyList<double>>(Stored.Labels.At(rows));
        });
        asked.Should().Be(30);
    }

    [Theory]
    [InlineData("selection-grown", true)]
    [InlineData("selection-ridge", true)]
    [InlineData("selection-guaranteed", false)]
    public void A_selection_of_the_second_version_opens_and_fits_as_it_did(string name, bool extends)
    {
        var selection = Stored.Open<RowSelection>($"{name}.v2.bin");
        selection.RowIndices.Select(row => (double)row).Should().Equal(Numbers[$"{name}.rows"]);
        selection.Weights.Should().Equal(Numbers[$"{name}.weights"]);
        selection.Solve("Label").Weights.ShouldBeNear(Numbers[$"{name}.fit"], 1e-8);
        if (extends)
        {
            selection.Extend(LabelBudget.Rows(100)).RowIndices.Should().HaveCount(100).And.Contain(selection.RowIndices);
        }
    }

    [Theory]
    [InlineData("run.v2.bin")]
    [InlineData("checkpoint.v2.bin")]
    public async Task A_run_of_the_second_version_resumes_with_its_batches_and_its_assistance(string name)
    {
        var run = Ml.Data.LoadLabellingRun(Stored.Pool, new MemoryStream(Stored.Bytes(name)));
        run.Labels.Keys.Order().Select(row => (double)row).Should().Equal(Numbers["run2.labelled"]);
        run.Labels.Should().OnlyContain(label => label.Value == Stored.Labels[label.Key]);
        int asked = 0;
        LeastSquaresSolution solution = await run.RunAsync((rows, _) =>
        {
            asked += rows.Count;
            return Task.FromResult<IReadOnlyList<double>>(Stored.Labels.At(rows));
        });
        asked.Should().Be(30);
        solution.Weights.Should().Equal(run.Selection.Solve(run.Labels, new FitOptions { Assisted = true }).Weights);
    }

    [Fact]
    public async Task A_run_of_the_third_version_resumes_with_its_margin_and_its_groups()
    {
        var run = Stored.Open<LabellingRun>("run.v3.bin");
        run.Labels.Should().HaveCount(50).And.OnlyContain(label => label.Value == Stored.Labels[label.Key]);
        LeastSquaresSolution solution = await run.RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>(Stored.Labels.At(rows)));
        (run.TargetMet, solution.Groups.Count).Should().Be((true, 300));
        (solution.Mean.Upper - solution.Mean.Value).Should().BeInRange(0.3, 0.6);
    }

    [Fact]
    public async Task A_selection_and_a_run_by_size_open_and_go_on_by_size()
    {
        var selection = Stored.Open<RowSelection>("selection-size.v3.bin");
        (selection.RowIndices.Count, selection.NewRowIndices.Count).Should().Be((50, 20));
        Audits.Holds(selection.Solve("Label").Total, Stored.Labels.Sum()).Should().BeTrue();
        RowSelection larger = selection.Extend(LabelBudget.Rows(80));
        larger.RowIndices.Should().HaveCount(80).And.Contain([.. selection.RowIndices, 6]);

        var run = Stored.Open<LabellingRun>("run-size.v4.bin");
        run.Labels.Should().HaveCount(20).And.OnlyContain(label => label.Value == Stored.Labels[label.Key]);
        await run.RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>(Stored.Labels.At(rows)));
        run.Selection.ToString().Should().Contain("By the size of Estimate");
        run.Labels.Should().HaveCount(50);
    }

    [Fact]
    public void The_summary_gives_the_pools_probabilities()
    {
        var summary = Stored.Open<PoolSummary>("summary.v1.bin");
        (summary.PoolSize, summary.Rank).Should().Be((300, 5));
        ShardedSelection selection = Ml.Data.StartShardedSelection(summary, Budget(40));
        while (!selection.IsComplete)
        {
            selection = selection.Advance([selection.Process(Stored.Pool, 4)]);
        }

        selection.Weights.ShouldBeNear(new Oracle(Stored.Rows).KeepProbabilities(40).At(selection.RowIndices).Select(p => 1 / p), 1e-5);
    }

    [Fact]
    public void Each_round_of_a_sharded_selection_takes_its_stored_result()
    {
        ShardedSelection[] next = [.. Enumerable.Range(1, 3).Select(round =>
            Stored.Open<ShardedSelection>($"sharded-round{round}.v1.bin").Advance([Stored.Open<ShardResult>($"shard-result{round}.v1.bin")]))];
        next.Select(selection => selection.IsComplete).Should().Equal(false, false, true);
        foreach (ShardedSelection complete in new[] { next[2], Stored.Open<ShardedSelection>("sharded-complete.v1.bin") })
        {
            complete.RowIndices.Select(row => (double)row).Should().Equal(Numbers["sharded.rows"]);
            complete.RowsOf(Stored.Pool, 4).Singles("SelectionWeight").Select(weight => weight * 8.0).ShouldBeNear(Numbers["sharded.weights"], 1e-5);
            complete.Weights.ShouldBeNear(Numbers["sharded.weights"], 1e-7);
        }
    }
}
