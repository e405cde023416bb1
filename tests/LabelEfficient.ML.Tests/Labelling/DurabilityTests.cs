using System.Diagnostics;
using System.Globalization;

namespace LabelEfficient.ML.Tests.Labelling;

public sealed class DurabilityTests : IDisposable
{
    private static readonly double[][] Rows = Synthetic.HeavyTailed(6000, 4);
    private static readonly double[] Labels = Synthetic.Labels(Rows);

    private readonly ScratchFolder _folder = new();
    private readonly List<long> _asked = [];

    private LabellingOptions Options => new() { Selection = Budget(2000), CheckpointPath = _folder["run"] };

    public void Dispose() => _folder.Dispose();

    [ThoroughFact]
    public async Task A_process_killed_twenty_times_buys_again_at_most_the_batch_in_flight()
    {
        using (FileStream stream = File.Create(_folder["pool.idv"]))
        {
            Ml.Data.SaveAsBinary(new TestView(Rows), stream);
        }

        var random = new Random(1);
        for (int kill = 0; kill < 20; kill++)
        {
            IReadOnlyDictionary<long, double> before = kill == 0 ? new Dictionary<long, double>() : LabellingRun.ReadLabels(_folder["run"]);
            ProcessStartInfo start = Repository.StartInfo("tests/LibraryRunner", "buy", _folder["pool.idv"], _folder["run"]);
            start.RedirectStandardInput = true;
            using var process = Process.Start(start);
            var batches = new List<string>();
            for (int wait = 1 + random.Next(8); wait > 0; wait--)
            {
                batches.Add(await process.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException(await process.StandardError.ReadToEndAsync()));
                await process.StandardInput.WriteLineAsync();
            }

            // The child is now storing that batch, or waiting for the next.
            Thread.SpinWait(random.Next(20_000));
            process.Kill();
            batches.AddRange((await process.StandardOutput.ReadToEndAsync()).Split('\n', StringSplitOptions.RemoveEmptyEntries));
            await process.WaitForExitAsync();

            long[][] asked = [.. batches.Select(batch => batch.Split(' ').Select(row => long.Parse(row, CultureInfo.InvariantCulture)).ToArray())];
            asked.SelectMany(batch => batch).Should().NotIntersectWith(before.Keys);
            long[] due = [.. before.Keys, .. asked.SkipLast(1).SelectMany(batch => batch)];
            due.Except(LabellingRun.ReadLabels(_folder["run"]).Keys).Should().BeEmpty();
        }
    }

    [Fact]
    public async Task A_checkpoint_cut_anywhere_in_its_last_batch_keeps_the_others_and_one_damaged_earlier_is_refused()
    {
        await Assert.ThrowsAsync<TimeoutException>(() => Start(Options).RunAsync(FailingAfter(300)));
        byte[] whole = File.ReadAllBytes(_folder["run"]);
        const int BatchBytes = 20 + 8 + 1600 + 32;
        foreach (int cut in new[] { 1, 31, 33, 900, BatchBytes - 19, BatchBytes - 3 })
        {
            LabellingRun.ReadLabels(new MemoryStream(whole[..^cut])).Keys.Should().BeEquivalentTo(_asked.Take(200));
        }

        LabellingRun.ReadLabels(new MemoryStream([.. whole[..^900], .. new byte[900]])).Should().HaveCount(200);
        foreach (int place in new[] { 900, BatchBytes + 900 })
        {
            byte[] damaged = [.. whole];
            damaged[^place] ^= 1;
            Assert.Throws<InvalidDataException>(() => LabellingRun.ReadLabels(new MemoryStream(damaged))).Message.Should().Match("*damaged*");
        }
    }

    [Fact]
    public async Task A_checkpoint_resumes_by_either_route_and_is_never_overwritten_by_a_run_that_knows_less()
    {
        LabellingRun stale = Start(Options);
        await Assert.ThrowsAsync<TimeoutException>(() => Start(Options).RunAsync(FailingAfter(300)));
        await Assert.ThrowsAsync<TimeoutException>(() => Ml.Data.LoadLabellingRun(new TestView(Rows), _folder["run"]).RunAsync(FailingAfter(500)));
        (await Assert.ThrowsAsync<InvalidOperationException>(() => stale.RunAsync(Answer))).Message.Should().Match("*holds 500 labels that this run does not*");
        (await Start(Options).RunAsync(Answer)).LabelsUsed.Should().Be(2000);
        _asked.Should().HaveCount(2000).And.OnlyHaveUniqueItems();
        LabellingRun.ReadLabels(_folder["run"]).Should().HaveCount(2000).And.OnlyContain(label => label.Value == Labels[label.Key]);
        Directory.GetFiles(_folder[""]).Should().ContainSingle();
    }

    [Fact]
    public async Task A_second_run_on_the_path_and_a_path_that_cannot_be_written_are_refused_before_a_label_is_bought()
    {
        LabellingRun second = Start(Options);
        await Start(Options with { Selection = Budget(50) }).RunAsync(async (rows, token) =>
        {
            (await Assert.ThrowsAsync<InvalidOperationException>(() => second.RunAsync(Answer, null, token))).Message.Should().Match("Another run is using*");
            return await Answer(rows, token);
        });
        await Assert.ThrowsAsync<DirectoryNotFoundException>(() => Start(Options with { CheckpointPath = _folder["absent/run"] }).RunAsync(Answer));
        _asked.Should().HaveCount(50);
    }

    [Fact]
    public async Task Saving_from_many_threads_never_leaves_an_older_state()
    {
        LabellingRun run = Start(Options with { CheckpointPath = null, BatchSize = 50 });
        var saves = new List<Task>();
        await run.RunAsync((rows, token) =>
        {
            saves.Add(Task.Run(
                () =>
                {
                    int known = run.Labels.Count;
                    run.Save(_folder["saved"]);
                    LabellingRun.ReadLabels(_folder["saved"]).Count.Should().BeGreaterThanOrEqualTo(known);
                },
                CancellationToken.None));
            return Answer(rows, token);
        });
        await Task.WhenAll(saves);
    }

    [Theory]
    [InlineData(300, 300)]
    [InlineData(50, 100)]
    public async Task A_run_loaded_with_a_smaller_budget_stops_at_it(int budget, int bought)
    {
        LabellingRun run = Start(new() { Selection = Budget(5000) });
        await Assert.ThrowsAsync<TimeoutException>(() => run.RunAsync(FailingAfter(100)));
        LeastSquaresSolution solution = await Ml.Data.LoadLabellingRun(new TestView(Rows), Saved(run.Save), new() { Selection = Budget(budget) }).RunAsync(Answer);
        (_asked.Count, solution.LabelsUsed).Should().Be((bought, bought));
    }

    [Fact]
    public async Task An_outage_of_NaN_stops_the_run_at_once_however_often_it_is_resumed_and_costs_no_row()
    {
        int wasted = 0;
        LabelSource failing = (rows, token) =>
        {
            wasted += _asked.Count == 0 ? 0 : rows.Count;
            return _asked.Count == 0 ? Answer(rows, token) : Task.FromResult<IReadOnlyList<double>>([.. rows.Select(_ => double.NaN)]);
        };
        for (int attempt = 1; attempt <= 25; attempt++)
        {
            (await Assert.ThrowsAsync<InvalidOperationException>(() => Start(Options).RunAsync(failing))).Message.Should().Match("*seems to be failing*");
            wasted.Should().Be(100 * attempt);
        }

        (await Start(Options).RunAsync(Answer)).LabelsUsed.Should().Be(2000);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(100)]
    public async Task Thirty_last_rows_without_labels_never_stop_a_run_and_can_be_asked_for_again(int batchSize)
    {
        LabellingOptions options = Options with { Selection = Budget(230), BatchSize = batchSize };
        await Assert.ThrowsAsync<TimeoutException>(() => Start(options).RunAsync(FailingAfter(200)));
        int refused = 0;
        LabelSource none = (rows, _) =>
        {
            refused += rows.Count;
            return Task.FromResult<IReadOnlyList<double>>([.. rows.Select(_ => double.NaN)]);
        };
        (await Start(options).RunAsync(none)).Warnings.Should().ContainMatch("*30 rows*outage*");
        (await Start(options).RunAsync(none)).Warnings.Should().NotContainMatch("*outage*");
        LabellingRun run = Start(options);
        (await run.RunAsync(none)).LabelsMissing.Should().Be(30);
        refused.Should().Be(60, "a second NaN is believed");

        run.AskAgainForMissing().Should().Be(30);
        (await run.RunAsync(Answer)).LabelsUsed.Should().Be(230);
    }

    [Fact]
    public async Task A_source_that_lacks_most_labels_is_not_taken_for_an_outage()
    {
        LeastSquaresSolution solution = await Start(new() { Selection = Budget(2000), BatchSize = 1 }).RunAsync(async (rows, token) =>
            _asked.Count == 0 || rows[0] % 8 == 0 ? await Answer(rows, token) : [double.NaN]);
        (solution.LabelsUsed + solution.LabelsMissing).Should().Be(2000);
    }

    [Fact]
    public async Task The_runs_token_does_not_reach_work_that_the_source_starts()
    {
        using var stop = new CancellationTokenSource();
        var stopped = new TaskCompletionSource();
        Task<RowSelection> unrelated = null;
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Start(Options).RunAsync(
            (rows, token) =>
            {
                unrelated = stopped.Task.ContinueWith(_ => Choose(new TestView(Rows), Budget(50)), TaskScheduler.Default);
                stop.Cancel();
                return Answer(rows, token);
            },
            null,
            stop.Token));
        stopped.SetResult();
        (await unrelated).RowIndices.Should().HaveCount(50);
    }

    [ThoroughTheory]
    [InlineData(0, 200)]
    [InlineData(150, 170)]
    [InlineData(150, 300)]
    public void Stopping_anywhere_on_a_sorted_pool_leaves_a_bound_that_holds(int firstRound, int stopAt)
    {
        double[][] rows = [.. Rows.Take(3000).OrderBy(row => row[0])];
        double[] labels = Synthetic.Labels(rows, noise: 2);
        Func<LeastSquaresSolution, double> excess = new Oracle(rows).Excess(labels);
        Measurements.OverSeeds(200, seed =>
        {
            int bought = 0;
            LabelSource source = (asked, _) => (bought += asked.Count) > stopAt ? throw new TimeoutException() : Task.FromResult<IReadOnlyList<double>>(labels.At(asked));
            var options = new LabellingOptions { Selection = Budget(600, seed), BatchSize = 10 };
            LabellingRun run = Ml.Data.CreateLabellingRun(new TestView(rows), firstRound > 0 ? options with { Selection = Budget(firstRound, seed) } : options);
            if (firstRound > 0)
            {
                run.RunAsync(source).GetAwaiter().GetResult();
                run = Ml.Data.LoadLabellingRun(new TestView(rows), Saved(run.Save), options);
            }

            Assert.Throws<TimeoutException>(() => run.RunAsync(source).GetAwaiter().GetResult());
            LeastSquaresSolution solution = run.Selection.Solve(run.Labels);
            return excess(solution) <= solution.ExcessLoss?.UpperBound ? 1.0 : 0;
        }).Average().Should().BeGreaterThanOrEqualTo(0.9);
    }

    private static LabellingRun Start(LabellingOptions options) => Ml.Data.CreateLabellingRun(new TestView(Rows), options);

    private LabelSource FailingAfter(int labels) => (rows, token) => _asked.Count >= labels ? throw new TimeoutException() : Answer(rows, token);

    private Task<IReadOnlyList<double>> Answer(IReadOnlyList<long> rows, CancellationToken token)
    {
        _asked.AddRange(rows);
        return Task.FromResult<IReadOnlyList<double>>(Labels.At(rows));
    }
}
