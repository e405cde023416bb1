using LabelEfficient.ML.Tests.Shards;

namespace LabelEfficient.ML.Tests.Selection;

public class SizeTests
{
    private static readonly double[][] Rows = Synthetic.Gaussian(600, 2);

    // With a zero, a blank and a large credit note.
    private static readonly double[] Book = Synthetic.Rounded(Synthetic.Gaussian(600, 1, seed: 3).Select((row, i) => i switch { 0 => 0, 1 => double.NaN, 2 => -90_000, _ => Math.Exp(5 + (1.5 * row[0])) }));
    private static readonly double[] Audited = Synthetic.Rounded(Book.Select((book, i) => i == 1 ? 300 : i % 7 == 0 ? 0.6 * book : book));
    private static readonly double[] Groups = [.. Rows.Select((_, i) => i % 2.0)];

    private static TestView Pool => Part(..);

    [Fact]
    public void It_reads_no_label_takes_the_largest_for_sure_and_weighs_every_row_without_bias()
    {
        TestView pool = Pool;
        RowSelection[] draws = Measurements.OverSeeds(600, seed => Choose(pool, BySize(40, seed)).Extend(LabelBudget.Rows(60)));

        pool.LabelReads.Should().BeEmpty();
        draws.Should().OnlyContain(draw => draw.RowIndices.Count == 60 && draw.NewRowIndices.Count == 20 && draw.RowIndices.Contains(2));
        double[] sizes = [.. Book.Select(book => double.IsNaN(book) ? 0 : Math.Abs(book))];
        int[] order = [.. Enumerable.Range(0, 600).OrderBy(row => sizes[row])];
        foreach (int[] part in order.Chunk(100))
        {
            // Each part's weights must add up to its rows, on average.
            double[] sums = [.. draws.Select(draw => draw.RowIndices.Zip(draw.Weights).Where(one => part.Contains((int)one.First)).Sum(one => one.Second))];
            sums.Average().Should().BeApproximately(100, 4 * MathNet.Numerics.Statistics.Statistics.StandardDeviation(sums) / Math.Sqrt(600));
        }

        new long[] { 0, 1 }.Should().OnlyContain(row => draws.Any(draw => draw.RowIndices.Contains(row)));
    }

    [Fact]
    public void Its_total_has_far_less_error_than_the_default_choices_and_its_groups_add_up()
    {
        var options = new FitOptions { GroupColumnName = "Weight" };
        double Error(Func<int, SelectionOptions> choice) => Measurements.OverSeeds(40, seed => Math.Pow(Choose(Pool, choice(seed)).Solve("Label").Total.Value - Audited.Sum(), 2)).Sum();
        Error(seed => BySize(60, seed)).Should().BeLessThan(Error(seed => Budget(60, seed)) / 25);

        LeastSquaresSolution fit = Choose(Pool, BySize(60)).Solve("Label", options);
        fit.Groups.Sum(group => group.Total.Value).Should().BeApproximately(fit.Total.Value, 1e-4);
        Choose(Pool, BySize(600)).Solve("Label", options).Groups[1].Total.Lower.Should().BeApproximately(Audited.Where((_, i) => i % 2 == 1).Sum(), 1e-4);
    }

    [Fact]
    public void An_audit_that_finds_nothing_reaches_as_far_as_a_monetary_unit_sample()
    {
        double[] book = [.. Enumerable.Range(0, 20_000).Select(i => 50.0 + (i % 101))];
        RowSelection draw = Choose(Ml.Data.WithoutFeatures(new TestView(Synthetic.Gaussian(20_000, 1)) { Estimates = book }), BySize(400));
        LeastSquaresSolution fit = draw.Solve(draw.RowIndices.ToDictionary(row => row, _ => 0.0));

        // Poisson's limit for no event is 3.689 sampling intervals, less the 2% that was checked. The interval itself is drawn.
        fit.Total.Upper.Should().BeApproximately(0.98 * 3.689 * book.Sum() / 400, 0.15 * 3.689 * book.Sum() / 400);
        fit.Warnings.Should().ContainMatch("*no more than their own size*");
    }

    [Fact]
    public void A_blank_on_a_small_row_leaves_the_largest_rows_weight_alone()
    {
        RowSelection draw = Choose(Pool, BySize(60));
        Dictionary<long, double> labels = draw.RowIndices.ToDictionary(row => row, row => row == 2 ? 0 : double.IsNaN(Book[row]) ? 0 : Book[row]);
        labels.Remove(draw.RowIndices.MinBy(row => row == 1 ? double.MaxValue : Math.Abs(Book[row])));

        draw.Solve(labels).Total.Value.Should().BeApproximately(Book.Skip(3).Sum(), 0.01);
    }

    [Fact]
    public async Task Shards_choose_the_same_rows_and_give_the_same_totals_after_a_saved_round()
    {
        DistributedPool pool = LocalEngine.Open(Part(..250), Part(250..));
        DistributedSelection there = await (await pool.LoadSelectionAsync(Saved((await pool.SelectRowsToLabelAsync(BySize(40))).Save))).ExtendAsync(LabelBudget.Rows(70));
        RowSelection here = Ml.Data.LoadRowSelection(Pool, Saved(Choose(Pool, BySize(40)).Save)).Extend(LabelBudget.Rows(70));

        there.RowIndices.Should().Equal(here.RowIndices);
        there.Weights.ShouldBeNear(here.Weights, 1e-12);
        var options = new FitOptions { GroupColumnName = "Weight" };
        IEnumerable<double> Ends(LeastSquaresSolution fit) => [fit.Total.Lower, fit.Total.Upper, fit.Groups[0].Total.Upper];
        Ends(await there.SolveAsync("Label", options)).ShouldBeNear(Ends(here.Solve("Label", options)), 1e-6);
        there.Solve(here.LabelsOf(Audited)).Total.Value.Should().BeApproximately(here.Solve("Label").Total.Value, 1e-3);
    }

    [Fact]
    public void A_pool_that_has_grown_keeps_its_rows_and_its_weights_stay_unbiased()
    {
        double[] totals = Measurements.OverSeeds(300, seed =>
        {
            RowSelection first = Choose(Part(..400), BySize(40, seed)), grown = first.ExtendOver(Pool, LabelBudget.Rows(55));
            grown.RowIndices.Should().Contain(first.RowIndices);
            return grown.RowIndices.Zip(grown.Weights, (row, weight) => weight * Audited[row]).Sum();
        });

        totals.Average().Should().BeApproximately(Audited.Sum(), 4 * MathNet.Numerics.Statistics.Statistics.StandardDeviation(totals) / Math.Sqrt(300));
    }

    [Fact]
    public async Task A_run_buys_by_size_until_its_margin_is_met_and_keeps_to_that_when_saved()
    {
        LabellingRun run = Ml.Data.CreateLabellingRun(Pool, new() { Selection = BySize(600), TargetMargin = 8 });
        run = Ml.Data.LoadLabellingRun(Pool, Saved(run.Save));
        LeastSquaresSolution fit = await run.RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>(Audited.At(rows)));

        (run.TargetMet, Audits.Holds(fit.Total, Audited.Sum())).Should().Be((true, true));
        run.Labels.Count.Should().BeInRange(101, 450);
        Ml.Data.LoadLabellingRun(Pool, Saved(run.Save)).Selection.Solve(run.Labels).Total.Should().BeEquivalentTo(fit.Total);
    }

    [Fact]
    public void Fewer_labels_than_features_still_give_a_total() =>
        Choose(new TestView(Synthetic.Gaussian(600, 50), Audited) { Estimates = Book }, BySize(30)).Solve("Label").Total.Should().NotBeNull();

    [Fact]
    public void What_cannot_work_is_refused_before_a_label_is_read()
    {
        TestView pool = Pool;
        double[] changing = [.. Book];
        RowSelection first = Choose(new TestView(Rows) { Estimates = changing }, BySize(40));
        changing[2] = 5;
        (Action Act, string Message)[] cases =
        [
            (() => Choose(pool, BySize(40) with { SizeColumnName = "Billed" }), "The size column 'Billed' was not found*SizeColumnName*"),
            (() => Choose(pool, BySize(40) with { Budget = LabelBudget.Tight }), "Choosing by size*LabelBudget.Rows*"),
            (() => Choose(pool, BySize(40) with { Method = SelectionMethod.Uniform }), "*Leave Method unset*"),
            (() => Choose(new TestView(Rows) { Estimates = new double[600] }, BySize(40)), "*0 or blank in every row*"),
            (() => Choose(new TestView(Rows) { Estimates = [.. Book[..599], double.PositiveInfinity] }, BySize(40)), "The size 'Estimate' of row 599*infinite*"),
            (() => Ml.Regression.Trainers.LabelEfficient(BySize(40) with { SizeColumnName = "Label" }).Solve(pool), "*is the label*SizeColumnName*"),
            (() => Ml.Data.RestoreRowSelection(pool, first.RowIndices, BySize(40)), "*not those by size*"),
            (() => first.Extend(LabelBudget.Rows(50)), "The sizes in 'Estimate' have changed*"),
        ];

        Array.ForEach(cases, one => Assert.ThrowsAny<Exception>(one.Act).Message.Should().Match(one.Message));
        pool.LabelReads.Should().BeEmpty();
    }

    private static TestView Part(Range rows) => new(Rows[rows], Audited[rows]) { Estimates = Book[rows], Weights = Groups[rows] };

    private static SelectionOptions BySize(int labels, int seed = 1) => Budget(labels, seed) with { SizeColumnName = "Estimate" };
}
