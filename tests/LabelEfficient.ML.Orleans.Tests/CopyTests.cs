using Microsoft.Extensions.Hosting;
using static LabelEfficient.ML.Cluster.Tests.Lines;

namespace LabelEfficient.ML.Cluster.Tests;

public sealed class CopyTests
{
    [Fact]
    public async Task Copies_with_no_version_and_other_labels_are_never_mixed_and_no_label_is_read_to_compare_them()
    {
        TestView[] ones = Views(1), twos = Views(2);
        await using var cluster = new InProcessCluster();
        await cluster.AddAsync(ones.Named());
        await cluster.AddAsync(twos.Named());

        for (int call = 1; call <= 5; call++)
        {
            (await cluster.Open(Names).SlopeAsync()).Should().Be(1);
            (ones.LabelsRead(), twos.LabelsRead()).Should().Be((80 * call, 0));
        }

        (await cluster.Open(Names).LeastSquaresAsync()).Weights[0].Should().BeApproximately(1, 1e-6);
    }

    [Fact]
    public async Task Copies_whose_features_differ_are_refused_before_a_label_is_read()
    {
        double[][] rows = Rows(0);
        TestView Slots(params string[] names) => new(rows, new double[rows.Length]) { SlotNames = names };
        (string Name, TestView One, TestView Other, string Difference)[] cases =
        [
            ("stale", View(rows, 1), View([.. rows[..^1], [0, 0]], 1), "the values of 'Features'"),
            ("half", View(rows, 1), View(rows[..100], 1), "they have ?00 and ?00 rows"),
            ("swapped", View(rows, 1), View([.. rows.Select(row => new[] { row[1], row[0] })], 1), "the values of 'Features'"),
            ("renamed", Slots("Fair", "Good"), Slots("Good", "Fair"), "the slots of 'Features'"),
        ];
        double[][] holed = [.. rows.Select((row, i) => i % 2 == 0 ? row : [0, row[1]])];
        await using var cluster = new InProcessCluster();
        await cluster.AddAsync([.. cases.Select(one => (one.Name, (IDataView)one.One)), ("holed", View(holed, 1))]);
        await cluster.AddAsync([.. cases.Select(one => (one.Name, (IDataView)one.Other)), ("holed", new TestView(holed, new double[holed.Length]) { Sparse = true })]);

        foreach (var (name, one, other, difference) in cases)
        {
            string message = $"The copies of the shard '{name}' on the silos 127.0.0.1:* differ: {difference}*";
            await RefusedAsync(() => cluster.Open("holed", name).SlopeAsync(), message);
            await RefusedAsync(() => cluster.Open("holed", name).LeastSquaresAsync(), message);
            one.LabelReads.Concat(other.LabelReads).Should().BeEmpty();
        }

        (await cluster.Open("holed").SelectRowsToLabelAsync(Options)).PoolSize.Should().Be(200, "sparse and dense rows are the same rows");
    }

    [Fact]
    public async Task Copies_must_have_one_version_and_even_then_the_same_features()
    {
        static ClusterShard Shard(string name, string version, int rows = 0) => new(name, View(Rows(rows), 1)) { Version = version };
        await using var cluster = new InProcessCluster();
        await cluster.AddAsync([Shard("moved", "May"), Shard("half", "May"), Shard("forgot", "May")]);
        await cluster.AddAsync([Shard("moved", "June"), Shard("half", null), Shard("forgot", "May", rows: 1)]);

        await RefusedAsync(() => cluster.Open("moved").PlanLabelsAsync(), "The shard 'moved' was registered with*'June'*one version*");
        await RefusedAsync(() => cluster.Open("half").PlanLabelsAsync(), "The shard 'half' was registered with*no version*");
        await RefusedAsync(() => cluster.Open("forgot").LeastSquaresAsync(), "The copies of the shard 'forgot'*differ*");
    }

    [Fact]
    public async Task A_copy_of_the_same_version_stands_in_at_any_time()
    {
        TestView[] first = Views(1), second = Views(1);
        await using var cluster = new InProcessCluster();
        IHost silo = await cluster.AddAsync(first.At("May"));
        DistributedSelection selection = await cluster.Open(Names).SelectRowsToLabelAsync(Options);
        (await selection.SlopeAsync()).Should().Be(1);

        await cluster.AddAsync(second.At("May"));
        await cluster.StopAsync(silo);

        (await selection.SlopeAsync()).Should().Be(1);
        (first.LabelsRead(), second.LabelsRead()).Should().Be((80, 80));
    }

    [ThoroughFact]
    public async Task With_no_version_a_silo_lost_among_the_first_labels_gives_none_and_one_lost_later_has_no_stand_in()
    {
        TestView[] ones = Views(1), twos = Views(2), threes = Views(3);
        await using var cluster = new InProcessCluster();
        IHost first = await cluster.AddAsync(ones.Named()), second = await cluster.AddAsync(twos.Named());
        await cluster.AddAsync(threes.Named());
        DistributedSelection selection = await cluster.Open(Names).SelectRowsToLabelAsync(Options);

        using var blockage = new Blockage(ones[3]);
        Task<double> slope = selection.SlopeAsync();
        await blockage.Reached;
        await cluster.StopAsync(first);
        (await slope).Should().Be(2);
        (ones.LabelsRead() > 0, twos.LabelsRead()).Should().Be((true, 80));

        await cluster.StopAsync(second);
        DistributedSelection more = await selection.ExtendAsync(LabelBudget.Rows(100));
        await RefusedAsync(more.SlopeAsync, "This pool has read labels*'a'*no version*open the pool again*ClusterShard.Version*");
        await RefusedAsync(() => more.GetRowsAsync(["Label"]), "This pool has read labels*");
        threes.LabelsRead().Should().Be(0);
        (await (await cluster.Open(Names).ReloadAsync(more)).SlopeAsync()).Should().Be(3);
    }

    [ThoroughTheory]
    [InlineData(2)]
    [InlineData(3)]
    public async Task With_no_version_a_silo_lost_in_any_pass_of_a_first_fit_with_groups_is_replaced(int pass)
    {
        static TestView[] Grouped(double slope) => [.. Names.Select((_, shard) =>
            new TestView(Rows(shard), [.. Rows(shard).Select(row => slope * row[0])]) { Weights = [.. Enumerable.Repeat(slope, 200)] })];
        TestView[] ones = Grouped(1), twos = Grouped(2);
        await using var cluster = new InProcessCluster();
        IHost first = await cluster.AddAsync(ones.Named()), second = await cluster.AddAsync(twos.Named());
        await cluster.AddAsync(Grouped(3).Named());
        DistributedSelection selection = await cluster.Open(Names).SelectRowsToLabelAsync(Options);

        // The first pass reads the groups, the second the labels, and the third sums the groups.
        using var blockage = new Blockage(ones[3], ones[3].Passes + pass);
        Task<LeastSquaresSolution> fitting = selection.SolveAsync("Label", new FitOptions { GroupColumnName = "Weight" });
        await blockage.Reached;
        await cluster.StopAsync(first);
        LeastSquaresSolution fit = await fitting;
        fit.Weights[0].Should().BeApproximately(2, 1e-4);
        (fit.Groups.Single().Name, twos.LabelsRead()).Should().Be(("2", 80));

        await cluster.StopAsync(second);
        await RefusedAsync(selection.SlopeAsync, "This pool has read labels*no version*");
    }

    [Fact]
    public async Task Labels_stay_lazy_behind_stock_steps_and_waste_is_still_reported()
    {
        var ml = new MLContext(0);
        TestView[] sources = Views(1);
        IDataView Stepped(IDataView view) => ml.Data.TakeRows(ml.Data.SkipRows(ml.Transforms.NormalizeMinMax("Features").Fit(view).Transform(view), 10), 150);
        await using var cluster = new InProcessCluster();
        await cluster.AddAsync(("lazy", Stepped(sources[0])), ("cached", ml.Data.Cache(View(Rows(0), 1))));
        await cluster.AddAsync(("lazy", Stepped(View(Rows(0), 1))));

        DistributedSelection selection = await cluster.Open("lazy").SelectRowsToLabelAsync(Options);
        (await selection.SolveAsync("Label")).Warnings.Should().NotContain(warning => warning.Contains("computed for every row"));
        sources[0].LabelReads.Should().Equal(selection.RowIndices.Select(row => row + 10));

        selection = await cluster.Open("cached").SelectRowsToLabelAsync(Options);
        (await selection.SolveAsync("Label")).Warnings.Should().Contain(warning => warning.Contains("computed for every row"));
    }
}
