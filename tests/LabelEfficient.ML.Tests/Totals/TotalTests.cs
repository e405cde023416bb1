using System.Globalization;
using LabelEfficient.ML.Tests.Shards;
using LabelEfficient.ML.Tests.Storage;

namespace LabelEfficient.ML.Tests.Totals;

public class TotalTests
{
    private static readonly double[][] Rows = Synthetic.Gaussian(2000, 3);
    private static readonly double[] Groups = [.. Rows.Select((_, i) => i % 100 == 0 ? 9.0 : i % 3)];
    private static readonly double[] Labels = Synthetic.Rounded(Rows.Zip(Synthetic.Labels(Rows, noise: 0.3), (row, label) => 20 + label + (row[0] * row[1])).Select((label, i) => label + (0.3 * Groups[i])));
    private static readonly double[] Scores = Synthetic.Rounded(Labels.Zip(Synthetic.Labels(Rows, seed: 8, noise: 0.3).Zip(Synthetic.Labels(Rows, seed: 8, noise: 0)), (label, other) => label + other.First - other.Second));
    private static readonly FitOptions Everything = new() { GroupColumnName = "Weight", EstimateColumnNames = ["Estimate"] };

    private static TestView Pool => new(Rows, Labels) { Weights = Groups, Estimates = Scores };

    [Fact]
    public void The_mean_and_total_are_those_of_the_survey_package()
    {
        var expected = File.ReadLines(Repository.PathOf("tests/reference/survey.csv")).Select(line => line.Split(',')).ToDictionary(cells => cells[0], cells => double.Parse(cells[1], CultureInfo.InvariantCulture));
        RowSelection selection = Stored.Open<RowSelection>("selection.v1.bin");
        File.ReadLines(Repository.PathOf("tests/reference/survey-sample.csv")).Skip(1).Should().Equal(selection.RowIndices.Zip(selection.Weights, (row, weight) => FormattableString.Invariant($"{row},{weight:R}")));

        LeastSquaresSolution solution = selection.Solve("Label");
        new[] { solution.Mean.Value, solution.Total.Value }.ShouldBeNear([expected["mean"], expected["total"]], 1e-9);

        // A trainer that sees only the chosen rows has their weights, in Single, and not the pool's features.
        solution = Ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: "SelectionWeight").Solve(selection.Rows);
        new[] { solution.Mean.Value, solution.Total.Value }.ShouldBeNear([expected["meanByWeights"], expected["totalByWeights"]], 1e-4);
    }

    [Fact]
    public void The_ranges_hold_for_the_pool_its_groups_and_another_model()
    {
        double error = Math.Sqrt(Labels.Zip(Scores, (label, score) => Math.Pow(label - score, 2)).Average());
        var draws = Measurements.OverSeeds(150, seed => Choose(Pool, Budget(120, seed)))
            .Select(draw => (Plain: draw.Solve("Label", new FitOptions { GroupColumnName = "Weight" }), Helped: draw.Solve("Label", Everything))).ToArray();

        foreach (LeastSquaresSolution[] fits in new[] { draws.Select(draw => draw.Plain).ToArray(), [.. draws.Select(draw => draw.Helped)] })
        {
            fits.Count(fit => Audits.Holds(fit.Total, Labels.Sum())).Should().BeGreaterThanOrEqualTo(138);
            fits.Count(fit => Audits.Holds(fit.Groups[2].Total, Labels.Where((_, i) => Groups[i] == 2).Sum())).Should().BeGreaterThanOrEqualTo(135);
        }

        draws.Count(draw => Audits.Holds(draw.Helped.EstimateErrors["Estimate"].RootMeanSquaredError, error)).Should().BeGreaterThanOrEqualTo(135);
        draws.Average(draw => Width(draw.Helped.Mean) / Width(draw.Plain.Mean)).Should().BeLessThan(0.5);
        draws.Average(draw => Width(draw.Helped.Groups[0].Mean) / Width(draw.Plain.Groups[0].Mean)).Should().BeLessThan(0.5);
    }

    [Fact]
    public void Groups_add_up_and_a_small_one_says_that_it_has_no_range()
    {
        TestView pool = Pool;
        LeastSquaresSolution solution = Ml.Regression.Trainers.LabelEfficient(new LabelEfficientTrainer.Options { Selection = Budget(120), GroupColumnName = "Weight" }).Solve(pool);
        pool.LabelReads.Should().HaveCount(120);
        solution.Groups.Select(group => (group.Name, group.Rows, group.Total is null)).Should().Equal(("0", 660, false), ("1", 660, false), ("2", 660, false), ("9", 20, true));
        solution.Warnings.Should().ContainSingle().Which.Should().Contain("too few for a range: '9'");

        solution = Choose(Pool, Budget(1500)).Solve("Label", Everything with { Assisted = true });
        solution.Groups.Sum(group => group.Total.Value).Should().BeApproximately(solution.Total.Value, 1e-6);
    }

    [Fact]
    public async Task Shards_give_the_totals_that_their_rows_and_weights_give_on_one_machine()
    {
        TestView Shard(Range part) => new(Rows[part], Labels[part]) { Weights = Groups[part], Estimates = Scores[part] };
        DistributedSelection spread = await LocalEngine.Open(Shard(..700), Shard(700..)).SelectRowsToLabelAsync(Budget(150));
        LeastSquaresSolution there = await spread.SolveAsync("Label", Everything), here = Ml.Data.RestoreRowSelection(Pool, spread.RowIndices).Solve("Label", Everything);
        IEnumerable<double> Ends(LeastSquaresSolution fit) => fit.Groups.Take(3).Select(group => group.Total).Append(fit.Total).SelectMany(total => new[] { total.Lower, total.Upper });
        Ends(there).ShouldBeNear(Ends(here), 1e-5);
    }

    [Fact]
    public void With_every_label_the_figures_are_the_true_ones()
    {
        LeastSquaresSolution solution = Choose(Pool, Budget(2000)).Solve("Label", Everything);
        new[] { solution.Total.Lower, solution.Total.Upper, solution.Groups[3].Total.Upper }.ShouldBeNear([Labels.Sum(), Labels.Sum(), Labels.Where((_, i) => Groups[i] == 9).Sum()], 1e-9);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.1)]
    public void The_range_of_a_rare_share_holds(double share)
    {
        var audit = new Audits(2000, share);
        audit.RangeHolds(audit.Wrong, 200, 150).Should().BeGreaterThanOrEqualTo(0.93);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Groups_with_few_events_or_none_get_ranges_that_hold(bool isAmount)
    {
        var audit = new Audits(2000, 0.03);
        double[] labels = isAmount ? audit.Audited : audit.Wrong;
        var pool = new TestView([.. audit.Rows.Zip(audit.Book, (row, book) => new[] { row[0], book })], labels) { Weights = Groups };
        LeastSquaresSolution[] fits = Measurements.OverSeeds(80, seed => Choose(pool, Budget(150, seed)).Solve("Label", new FitOptions { GroupColumnName = "Weight" }));

        fits.SelectMany(fit => fit.Groups.Take(3).Select((group, k) => Audits.Holds(group.Mean, labels.Where((_, i) => Groups[i] == k).Average()))).Count(holds => holds).Should().BeGreaterThanOrEqualTo(222);
        fits.Average(fit => Width(fit.Groups[0].Mean) / (isAmount ? fit.Mean.Value : 1)).Should().BeLessThan(isAmount ? 1 : 0.2);
        fits.Sum(fit => fit.SuspectRows.Count).Should().BeLessThan(10, "an audit's findings are no typos");
    }

    [Theory]
    [InlineData(0, 0.0362)]
    [InlineData(2, 0.0704)]
    public void Few_events_reach_about_as_far_as_the_exact_binomial_limit(int events, double limit)
    {
        RowSelection draw = Choose(Ml.Data.WithoutFeatures(new TestView(Synthetic.Gaussian(20_000, 1))), Budget(100));
        LeastSquaresSolution solution = draw.Solve(draw.RowIndices.Select((row, i) => (row, i)).ToDictionary(one => one.row, one => one.i < events ? 1.0 : 0));
        solution.Mean.Value.Should().BeApproximately(events / 100.0, 1e-9);
        solution.Mean.Lower.Should().BeInRange(events / 20_000.0, events / 400.0);
        solution.Mean.Upper.Should().BeInRange(0.99 * limit, 1.1 * limit);
        solution.WarningDetails.Should().NotContain(warning => warning.Kind == FitWarningKind.ConstantFeatures);
    }

    [Fact]
    public void A_pool_without_features_gains_from_an_estimate_and_reads_only_the_chosen_labels()
    {
        TestView pool = Pool;
        RowSelection draw = Choose(Ml.Data.WithoutFeatures(pool), Budget(100));
        LeastSquaresSolution plain = draw.Solve("Label");
        pool.LabelReads.Should().Equal(draw.RowIndices);
        plain.Mean.Value.Should().BeApproximately(Labels.At(draw.RowIndices).Average(), 1e-9);
        plain.RandomLabelsForMean.Should().BeInRange(95, 105);
        Width(draw.Solve("Label", Everything).Mean).Should().BeLessThan(Width(plain.Mean) / 3);
    }

    [Fact]
    public void Labels_that_earn_no_certificate_still_give_a_total_if_they_were_drawn_by_chance()
    {
        (LeastSquaresSolution Fit, string Reason)[] cases =
        [
            (Choose(Pool, Budget(20)).Solve("Label"), "It takes 26 labels*"),
            (Choose(Pool, Budget(100)).Solve("Label", l2Regularization: 5), "A ridge penalty*"),
            (Choose(Pool, Budget(100, method: SelectionMethod.Ridge)).Solve("Label"), "A ridge penalty*"),
            (Choose(Pool, Budget(110) with { LabelledRows = [.. Enumerable.Range(0, 100).Select(row => (long)row)] }).Solve("Label"), "*labelled beforehand*"),
        ];
        cases.Should().OnlyContain(one => Audits.Holds(one.Fit.Total, Labels.Sum()) && one.Fit.LabelsForMargin(0.01) > one.Fit.LabelsUsed);
        Array.ForEach(cases, one => one.Fit.WhyNoCertificate.Should().Match(one.Reason));
    }

    [Fact]
    public void There_is_no_mean_from_labels_whose_chances_are_unknown_or_that_are_too_few()
    {
        LeastSquaresSolution[] fits =
        [
            Ml.Regression.Trainers.LeastSquares().Solve(Pool),
            Choose(Pool, Budget(100, method: SelectionMethod.Volume)).Solve("Label"),
            Choose(Pool, Budget(102) with { LabelledRows = [.. Enumerable.Range(0, 100).Select(row => (long)row)] }).Solve("Label"),
        ];
        fits.Should().OnlyContain(fit => fit.Mean == null && fit.Total == null && fit.LabelsForMargin(1) == null);
        fits[..2].Should().OnlyContain(fit => fit.WhyNoCertificate.Contains("no sampling weights"));
    }

    [Fact]
    public void A_bad_group_column_is_refused_before_a_label_is_read_and_too_many_groups_lose_nothing()
    {
        TestView pool = Pool;
        RowSelection draw = Choose(pool, Budget(100));
        foreach (var (name, message) in new[] { ("Region", "*Region*"), ("Features", "*must be text*"), ("Label", "*is the label*") })
        {
            Assert.ThrowsAny<ArgumentException>(() => draw.Solve("Label", new FitOptions { GroupColumnName = name })).Message.Should().Match(message);
        }

        pool.LabelReads.Should().BeEmpty();
        LeastSquaresSolution solution = draw.Solve("Label", new FitOptions { GroupColumnName = "Row" });
        (solution.Groups.Count, solution.Mean is null).Should().Be((0, false));
        solution.Warnings.Should().ContainMatch("*over 1,000 values*");
    }

    [Fact]
    public async Task A_run_buys_until_the_margin_is_met_and_keeps_it_when_saved()
    {
        var (holds, bought) = Audits.Runs(Rows, Labels, 0.1, 40);
        holds.Should().BeGreaterThanOrEqualTo(0.875);
        ((double)Choose(Pool, Budget(150)).Solve("Label").LabelsForMargin(0.1)).Should().BeInRange(bought / 1.6, bought * 1.6);

        LabellingRun run = Ml.Data.CreateLabellingRun(Pool, new() { Selection = Budget(2000), TargetMargin = 0.1, Fit = Everything });
        run = Ml.Data.LoadLabellingRun(Pool, Saved(run.Save));
        LeastSquaresSolution solution = await run.RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>(Labels.At(rows)));
        (run.TargetMet, solution.Groups.Count, run.Labels.Count).Should().Be((true, 4, 100));
    }

    [Fact]
    public async Task A_run_never_stops_on_labels_that_are_all_0()
    {
        LabellingRun run = Ml.Data.CreateLabellingRun(Pool, new() { Selection = Budget(300), TargetMargin = 5 });
        await run.RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>(new double[rows.Count]));
        (run.TargetMet, run.Labels.Count).Should().Be((false, 300));
    }

    private static double Width(Figure figure) => figure.Upper - figure.Lower;
}
