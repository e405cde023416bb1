namespace LabelEfficient.ML.Tests.Labelling;

public class LabellingRunTests
{
    private static readonly double[][] Rows = Synthetic.HeavyTailed(4000, 4);
    private static readonly double[] Labels = Synthetic.Labels(Rows);
    private static readonly LabellingOptions Options = new() { Selection = Budget(2000), TargetExcessLoss = 0.02, BatchSize = 40 };

    private readonly List<long> _asked = [];

    [ThoroughFact]
    public void The_loop_ends_within_its_target_in_nine_runs_of_ten()
    {
        StoppingQuality quality = new Measurements(Rows, Labels, new Oracle(Rows)).Stopping(0.03, 300);
        quality.WithinTarget.Should().BeGreaterThanOrEqualTo(0.9);
        quality.MeanLabels.Should().BeLessThan(600);
    }

    [Fact]
    public async Task Only_chosen_rows_are_asked_for_once_each_in_batches()
    {
        var reports = new Reports<LabellingProgress>();
        LabellingRun run = Start(Options);
        LeastSquaresSolution solution = await run.RunAsync(Answer, reports);
        run.TargetMet.Should().BeTrue();
        _asked.Order().Should().Equal(run.Selection.RowIndices).And.HaveCountLessThan(2000);
        reports.Select(report => report.Labelled).Should().BeInAscendingOrder().And.StartWith(40L).And.EndWith(solution.LabelsUsed);
        (await run.RunAsync(Answer)).Weights.Should().Equal(solution.Weights);
        _asked.Should().OnlyHaveUniqueItems();
    }

    [Theory]
    [InlineData(null)]
    [InlineData(1e-5)]
    public async Task The_budget_is_a_ceiling(double? target)
    {
        LabellingRun run = Start(Options with { Selection = Budget(150), TargetExcessLoss = target });
        await run.RunAsync(Answer);
        (_asked.Count, run.TargetMet).Should().Be((150, false));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public async Task A_run_that_fails_or_is_cancelled_keeps_its_labels_and_resumes_to_the_same_fit(bool cancel, bool reload)
    {
        LeastSquaresSolution undisturbed = await Start(Options).RunAsync(Answer);
        _asked.Clear();
        using var source = new CancellationTokenSource();
        LabellingRun run = Start(Options);
        Exception failure = await Assert.ThrowsAnyAsync<Exception>(() => run.RunAsync(
            (rows, token) =>
            {
                if (_asked.Count == 80 && cancel)
                {
                    source.Cancel();
                }

                return _asked.Count == 120 ? throw new TimeoutException() : Answer(rows, token);
            },
            null,
            source.Token));
        failure.Should().BeAssignableTo(cancel ? typeof(OperationCanceledException) : typeof(TimeoutException));
        run.Labels.Keys.Should().BeEquivalentTo(_asked).And.HaveCount(120);

        run = reload ? Ml.Data.LoadLabellingRun(new TestView(Rows), Saved(run.Save)) : run;
        (await run.RunAsync(Answer)).Weights.Should().Equal(undisturbed.Weights);
        _asked.Should().OnlyHaveUniqueItems();
    }

    [Fact]
    public async Task A_saved_run_continues_under_a_larger_budget_and_never_asks_for_known_labels()
    {
        var options = new LabellingOptions { Selection = Budget(100), KnownLabels = Enumerable.Range(0, 30).ToDictionary(row => (long)row, row => Labels[row]) };
        LabellingRun run = Start(options);
        await run.RunAsync(Answer);
        LeastSquaresSolution solution = await Ml.Data.LoadLabellingRun(new TestView(Rows), Saved(run.Save), options with { Selection = Budget(250) }).RunAsync(Answer);
        solution.LabelsUsed.Should().Be(250);
        _asked.Should().HaveCount(220).And.OnlyHaveUniqueItems().And.OnlyContain(row => row >= 30);
    }

    [Fact]
    public async Task Unanswerable_rows_are_not_asked_again_and_a_wrong_count_is_refused()
    {
        LeastSquaresSolution solution = await Start(Options).RunAsync(async (rows, token) =>
            [.. (await Answer(rows, token)).Zip(rows, (label, row) => row % 10 == 0 ? double.NaN : label)]);
        solution.LabelsMissing.Should().Be(_asked.Count(row => row % 10 == 0)).And.BePositive();
        _asked.Should().OnlyHaveUniqueItems();
        (await Assert.ThrowsAsync<InvalidOperationException>(() => Start(Options).RunAsync((_, _) => Task.FromResult<IReadOnlyList<double>>([1]))))
            .Message.Should().Match("*asked for 40 rows and returned 1*");
    }

    [Fact]
    public async Task A_round_without_one_label_stops_the_run_and_is_asked_for_again()
    {
        LabellingRun run = Start(Options);
        int wasted = 0;
        (await Assert.ThrowsAsync<InvalidOperationException>(() => run.RunAsync((rows, _) =>
        {
            wasted += rows.Count;
            return Task.FromResult<IReadOnlyList<double>>([.. rows.Select(_ => double.NaN)]);
        }))).Message.Should().Match("*NaN for all*RunAsync again*");
        wasted.Should().BeLessThan(400);
        (await run.RunAsync(Answer)).Weights.Should().Equal((await Start(Options).RunAsync(Answer)).Weights);
    }

    [Fact]
    public async Task A_finished_run_loads_from_its_file_and_buys_nothing_more()
    {
        using var folder = new ScratchFolder();
        LabellingRun run = Start(Options);
        LeastSquaresSolution solution = await run.RunAsync(Answer);
        run.Save(folder["run"]);
        LabellingRun loaded = Ml.Data.LoadLabellingRun(new TestView(Rows), folder["run"]);
        (await loaded.RunAsync((_, _) => throw new InvalidOperationException())).Weights.Should().Equal(solution.Weights);
        loaded.TargetMet.Should().BeTrue();
        Assert.Throws<DirectoryNotFoundException>(() => run.Save(folder["absent/run"])).Message.Should().Match("*absent' does not exist*");
    }

    private static LabellingRun Start(LabellingOptions options) => Ml.Data.CreateLabellingRun(new TestView(Rows), options);

    private async Task<IReadOnlyList<double>> Answer(IReadOnlyList<long> rows, CancellationToken token)
    {
        await Task.Yield();
        rows.Count.Should().BeLessThanOrEqualTo(100);
        _asked.AddRange(rows);
        return Labels.At(rows);
    }
}
