using LabelEfficient.ML.Tests.Shards;

namespace LabelEfficient.ML.Tests.Nonlinear;

/// <summary>Every way to a nonlinear fit, and which labels each reads.</summary>
public class NonlinearTrainerTests
{
    [Fact]
    public void The_trainer_keeps_the_contract() => EstimatorChecks.Run(Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(60)));

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void It_reads_the_lines_labels_once_and_gives_the_same_bits_on_any_number_of_threads(int threads)
    {
        TestView pool = Bend.Pool;
        NonlinearSolution fit = null;

        Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(Bend.Labelled) with { Threads = threads }, onSolved: solved => fit = solved).Fit(pool);

        pool.LabelReads.Order().Should().Equal(Bend.Selection.RowIndices);
        (fit.LabelsUsed, fit.LabelsMissing, pool.OpenCursors).Should().Be((Bend.Labelled, 0, 0));
        fit.Bits().Should().Equal(Bend.Fit.Bits());
    }

    [Fact]
    public void A_label_function_is_called_once_for_each_chosen_row_and_never_in_scoring()
    {
        var (pool, asked) = (new TestView(Bend.Rows), new List<long>());
        double Label(Numbered row)
        {
            asked.Add(row.Row);
            return Bend.Labels[row.Row];
        }

        ITransformer model = Ml.Regression.Trainers.LabelEfficientNonlinear<Numbered>(Label, new() { Selection = Budget(Bend.Labelled) }).Fit(pool);

        model.Transform(pool).Singles("Score").Should().Equal(Bend.Fit.Scores(Bend.Rows).Select(score => (float)score));
        asked.Should().Equal(Bend.Selection.RowIndices);
    }

    [Fact]
    public void Cross_validation_scores_each_fold_with_a_model_of_its_own()
    {
        var fits = new List<NonlinearSolution>();
        var folds = Ml.Regression.CrossValidate(Bend.Pool, Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(100), onSolved: fits.Add), numberOfFolds: 2);

        fits.Select(fit => fit.LabelsUsed).Should().Equal(100, 100);
        folds.Should().HaveCount(2).And.OnlyContain(fold => fold.Metrics.RSquared > 0.9);
    }

    [Fact]
    public void Progress_counts_the_fits_from_none_to_all()
    {
        var reports = new Reports<PassProgress>();
        Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(60) with { Progress = reports }).Solve(Bend.Pool);

        PassProgress[] fits = [.. reports.Where(report => report.Step.Contains("nonlinear"))];
        fits.Should().HaveCountGreaterThan(2).And.OnlyContain(report => report.RowsRead <= report.TotalRows);
        (fits[0].RowsRead, fits[^1].RowsRead).Should().Be((0, fits[^1].TotalRows.Value));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Cancelling_stops_the_fit_where_it_is(int threads)
    {
        using var stop = new CancellationTokenSource();
        var progress = new CancelOnFitting(stop);
        TestView pool = Bend.Pool;
        SelectionOptions options = Budget(60) with { Threads = threads, Progress = progress, CancellationToken = stop.Token };

        Assert.ThrowsAny<OperationCanceledException>(() => Ml.Regression.Trainers.LabelEfficientNonlinear(options).Fit(pool));

        (progress.Reports, pool.OpenCursors).Should().Be((1, 0));
        Assert.ThrowsAny<OperationCanceledException>(() => Bend.Selection.SolveNonlinear("Label", stop.Token));
    }

    [Fact]
    public void A_missing_label_column_and_Double_features_are_refused_before_a_row_is_read()
    {
        var (unlabelled, doubles) = (new TestView(Bend.Rows), new TestView(Bend.Rows, Bend.Labels) { AsDouble = true });
        NonlinearTrainer trainer = Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(60));

        trainer.Invoking(t => t.Fit(unlabelled)).Should().Throw<ArgumentException>().WithMessage("*'Label' was not found*");
        trainer.Invoking(t => t.Fit(doubles)).Should().Throw<ArgumentException>().WithMessage("*holds Double*Solve*");

        (unlabelled.Passes, doubles.Passes).Should().Be((0, 0));
        trainer.Solve(doubles).RSquared.Should().BeGreaterThan(0.7);
    }

    [Fact]
    public void A_saved_selection_and_its_labels_give_the_same_model_later() =>
        Ml.Data.LoadRowSelection(new TestView(Bend.Rows), Saved(Bend.Selection.Save)).SolveNonlinear(Bend.Selection.LabelsOf(Bend.Labels))
            .Bits().Should().Equal(Bend.Fit.Bits());

    [Fact]
    public async Task A_runs_labels_give_the_model_and_so_do_they_when_carried_to_another_run()
    {
        LabelSource source = (rows, _) => Task.FromResult<IReadOnlyList<double>>(Bend.Labels.At(rows));
        LabellingRun run = Ml.Data.CreateLabellingRun(new TestView(Bend.Rows), new() { Selection = Budget(80) });
        await run.RunAsync(source);
        LabellingRun carried = Ml.Data.CreateLabellingRun(new TestView(Bend.Rows), new() { Selection = Budget(160, seed: 2), KnownLabels = run.Labels });
        double line = (await carried.RunAsync(source)).ToPredictor().Error();

        NonlinearSolution first = run.Selection.SolveNonlinear(run.Labels), second = carried.Selection.SolveNonlinear(carried.Labels);

        (first.LabelsUsed, second.LabelsUsed).Should().Be((80, 160));
        first.Error().Should().BeLessThan(line / 2);
        second.Error().Should().BeLessThan(first.Error());
        (second.RootMeanSquaredError / second.Error()).Should().BeInRange(0.7, 1.4);
    }

    [Fact]
    public void A_grown_pools_model_learns_the_new_rows()
    {
        double[][] added = [.. Bend.Rows[..700].Select(row => Synthetic.Rounded([row[0] + 5, row[1], row[2]]))];
        double[] labels = Bend.Noisy(added, Bend.Curve, Bend.Noise, seed: 6);
        var grown = new TestView([.. Bend.Rows, .. added], [.. Bend.Labels, .. labels]);

        NonlinearSolution fit = Bend.Selection.ExtendOver(grown, LabelBudget.Rows(200)).SolveNonlinear();

        grown.LabelReads.Should().HaveCount(200).And.Contain(Bend.Selection.RowIndices);
        fit.Error(added, labels).Should().BeLessThan(Bend.Fit.Error(added, labels) / 3);
    }

    [Fact]
    public async Task Shards_give_one_machines_model_from_their_column_or_from_given_labels()
    {
        TestView[] shards = [.. new[] { 0..300, 0..0, 300.. }.Select(range => new TestView(Bend.Rows[range], Bend.Labels[range]) { DeclaredWidth = 3 })];
        DistributedSelection spread = await LocalEngine.Open(shards).SelectRowsToLabelAsync(Budget(Bend.Labelled));

        NonlinearSolution many = await spread.SolveNonlinearAsync();
        NonlinearSolution given = spread.SolveNonlinear(spread.RowIndices.ToDictionary(row => row, row => Bend.Labels[row]));
        NonlinearSolution one = Ml.Data.RestoreRowSelection(Bend.Pool, spread.RowIndices, Budget(Bend.Labelled)).SolveNonlinear();

        shards.Sum(shard => shard.LabelReads.Count).Should().Be(Bend.Labelled);
        given.Bits().Should().Equal(many.Bits());

        // Each deals the labels into folds in its own order, so they agree to well within the noise and not to the bit.
        many.Error(Bend.Rows, one.Scores(Bend.Rows)).Should().BeLessThan(Bend.Noise / 3);
        (many.RootMeanSquaredError / many.Error()).Should().BeInRange(0.7, 1.4);
    }

    private sealed class Numbered
    {
        public long Row { get; set; }
    }

    private sealed class CancelOnFitting(CancellationTokenSource stop) : IProgress<PassProgress>
    {
        public int Reports { get; private set; }

        public void Report(PassProgress value)
        {
            if (value.Step.Contains("nonlinear"))
            {
                Reports++;
                stop.Cancel();
            }
        }
    }
}
