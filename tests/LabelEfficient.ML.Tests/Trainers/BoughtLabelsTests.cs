using LabelEfficient.ML.Tests.Shards;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Trainers;

/// <summary>A fault is found before a label is bought, or the labels come back with the error.</summary>
public class BoughtLabelsTests
{
    private const int Chosen = 100;

    private static readonly double[][] Rows = Synthetic.Gaussian(1000, 3);
    private static readonly double[] Labels = Synthetic.Labels(Rows);
    private static readonly double[] Estimates = [.. Labels.Select((label, row) => row == 999 ? double.PositiveInfinity : label + Math.Sin(row))];

    private readonly MLContext _ml = Ml;
    private readonly List<long> _paid = [];

    private static LabelEfficientTrainer.Options Options => new() { Selection = Budget(Chosen) };

    [Fact]
    public async Task An_infinite_estimate_in_any_row_is_found_before_buying_by_every_route()
    {
        var pool = new TestView(Rows, Labels) { Estimates = Estimates };
        var fit = new FitOptions { EstimateColumnNames = ["Estimate"] };
        Choose(pool, Budget(Chosen)).RowIndices.Should().NotContain(999);
        DistributedSelection spread = await LocalEngine.Open(pool).SelectRowsToLabelAsync(Budget(Chosen));
        Func<Task>[] routes =
        [
            () => Task.Run(() => Trainer(Options with { EstimateColumnNames = ["Estimate"] }).Fit(pool)),
            () => Task.Run(() => Choose(pool, Budget(Chosen)).Solve("Label", fit)),
            () => _ml.Data.CreateLabellingRun(pool, new() { Selection = Budget(Chosen), Fit = fit }).RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>([.. rows.Select(Pay)])),
            () => spread.SolveAsync("Label", fit),
        ];
        foreach (Func<Task> route in routes)
        {
            await route.Should().ThrowAsync<InvalidOperationException>().WithMessage("*'Estimate' of row 999*infinite*");
        }

        _paid.Concat(pool.LabelReads).Should().BeEmpty();
    }

    [Fact]
    public void A_guess_trainer_that_cannot_work_is_refused_before_buying()
    {
        (IEstimator<ITransformer> Guess, string Message)[] cases =
        [
            (_ml.Regression.Trainers.Sdca("Price"), "GuessTrainer is given the columns Features and Label*"),
            (_ml.Regression.Trainers.FastTree(exampleWeightColumnName: "SelectionWeight"), "GuessTrainer is given the columns Features and Label*"),
            (_ml.Transforms.NormalizeMinMax("Features"), "GuessTrainer gives no Single column named Score*"),
        ];
        foreach (var (guess, message) in cases)
        {
            Assert.Throws<ArgumentException>(() => Trainer(Options with { GuessTrainer = guess }).Fit(new TestView(Rows))).Message.Should().Match(message);
        }

        _paid.Should().BeEmpty();
        Trainer(Options with { GuessTrainer = new Undescribed(_ml.Regression.Trainers.LeastSquares()) }).Solve(new TestView(Rows)).LabelsUsed.Should().Be(Chosen);
    }

    [Fact]
    public void A_member_that_is_not_public_is_refused_only_if_a_column_has_its_name()
    {
        var pool = new TestView(Rows);
        Assert.Throws<ArgumentException>(() => _ml.Regression.Trainers.LabelEfficient<Internal>(row => Pay(row.Row), Options).Fit(pool)).Message.Should().Match("*Internal.Row is not public*");
        Assert.Throws<ArgumentException>(() => _ml.Regression.Trainers.LabelEfficientNonlinear<Renamed>(row => Pay(row.Key), new()).Fit(pool)).Message.Should().Match("*Renamed.Key is not public*");
        _paid.Should().BeEmpty();
        _ml.Regression.Trainers.LabelEfficient<Keyed>(row => row.Note = Pay(row.Row), Options).Solve(pool).LabelsUsed.Should().Be(Chosen);
    }

    [Fact]
    public async Task A_group_column_of_dates_is_refused_before_a_shard_reads_a_label()
    {
        var counter = new TestView(Rows, Labels);
        IDataView shard = _ml.Transforms.CustomMapping<Keyed, Dated>((_, dated) => dated.Day = DateTime.UnixEpoch, null).Fit(counter).Transform(counter);
        DistributedSelection spread = await LocalEngine.Open(shard).SelectRowsToLabelAsync(Budget(Chosen));
        await spread.Awaiting(one => one.SolveAsync("Label", new FitOptions { GroupColumnName = "Day" })).Should().ThrowAsync<ArgumentException>().WithMessage("*'Day' is DateTime*");
        counter.LabelReads.Should().BeEmpty();
    }

    [Theory]
    [InlineData(typeof(InvalidOperationException), Chosen - 1)]
    [InlineData(typeof(TimeoutException), Chosen - 1)]
    [InlineData(typeof(OperationCanceledException), 60)]
    public void A_fit_that_fails_while_buying_goes_on_to_the_same_fit_and_pays_for_no_label_twice(Type fault, int kept)
    {
        using var stop = new CancellationTokenSource();
        double Failing(Keyed row)
        {
            if (fault == typeof(OperationCanceledException) && _paid.Count == kept - 1)
            {
                stop.Cancel();
            }

            return _paid.Count < kept ? Pay(row.Row) : fault == typeof(TimeoutException) ? throw new TimeoutException() : double.PositiveInfinity;
        }

        var options = new LabelEfficientTrainer.Options { Selection = Budget(Chosen) with { CancellationToken = stop.Token } };
        Exception error = Assert.Throws(fault, () => _ml.Transforms.CopyColumns("Other", "Row").Append(_ml.Regression.Trainers.LabelEfficient<Keyed>(Failing, options)).Fit(new TestView(Rows)));
        BoughtLabels bought = BoughtLabels.From(new AggregateException(new IOException(), new InvalidOperationException("Wrapped", error)));
        bought.Labels.Should().HaveCount(kept).And.OnlyContain(label => label.Value == Labels[label.Key]);

        Dictionary<long, double> labels = bought.Selection.RowIndices.ToDictionary(row => row, row => bought.Labels.TryGetValue(row, out double label) ? label : Pay(row));
        _paid.Should().HaveCount(Chosen).And.OnlyHaveUniqueItems();
        bought.Selection.Rows.GetColumn<long>("Row").Should().Equal(bought.Selection.RowIndices);
        bought.Selection.Solve(labels).Weights.Should().Equal(Trainer(Options).Solve(new TestView(Rows)).Weights);
    }

    [Fact]
    public async Task A_blank_label_in_a_category_of_one_row_gives_the_other_labels_back_by_every_route()
    {
        double[][] rows = [.. Rows.Select((row, i) => (double[])[.. row, i == 7 ? 1 : 0])];
        var pool = new TestView(rows, [.. Labels.Select((label, i) => i == 7 ? double.NaN : label)]) { AsDouble = true };
        DistributedSelection spread = await LocalEngine.Open(pool).SelectRowsToLabelAsync(Budget(Chosen));
        var partial = new FitOptions { AllowPartialFit = true };
        Func<Task>[] routes =
        [
            () => Task.Run(() => _ml.Regression.Trainers.LabelEfficient(Options).Solve(pool)),
            () => Task.Run(() => Choose(pool, Budget(Chosen)).Solve("Label")),
            () => _ml.Data.CreateLabellingRun(pool, new() { Selection = Budget(Chosen) }).RunAsync((asked, _) => Task.FromResult<IReadOnlyList<double>>([.. asked.Select(row => row == 7 ? double.NaN : Labels[row])])),
            () => spread.SolveAsync("Label"),
        ];
        foreach (Func<Task> route in routes)
        {
            BoughtLabels bought = BoughtLabels.From(await Assert.ThrowsAsync<UndeterminedFitException>(route));
            pool.LabelReads.Clear();
            (bought.Selection?.Solve(bought.Labels, partial) ?? await spread.SolveAsync(bought.Labels, partial)).LabelsUsed.Should().Be(Chosen - 1);
            pool.LabelReads.Should().BeEmpty();
        }
    }

    [Fact]
    public void Every_trainer_gives_the_labels_back_when_a_callback_throws()
    {
        IEstimator<ITransformer>[] trainers =
        [
            _ml.Regression.Trainers.LabelEfficient(Budget(Chosen), onSolved: _ => throw new TimeoutException()),
            _ml.Regression.Trainers.LabelEfficientNonlinear(Budget(20), onSolved: _ => throw new TimeoutException()),
            _ml.Regression.Trainers.Kaczmarz(new KaczmarzTrainer.Options { OnSolved = _ => throw new TimeoutException() }),
            _ml.Regression.Trainers.OnlineGradientDescent().WithOnFitDelegate(_ => throw new TimeoutException()).OnSelectedRows(_ml, Budget(Chosen)),
        ];
        foreach (IEstimator<ITransformer> trainer in trainers)
        {
            var pool = new TestView(Rows, Labels);
            BoughtLabels bought = BoughtLabels.From(Assert.Throws<TimeoutException>(() => trainer.Fit(pool)));
            bought.Labels.Keys.Should().BeEquivalentTo(pool.LabelReads);
            bought.Labels.Should().OnlyContain(label => label.Value == (float)Labels[label.Key]);
        }
    }

    [Fact]
    public void An_error_before_the_first_label_carries_none() =>
        BoughtLabels.From(Assert.Throws<LabelBudgetException>(() => Trainer(new() { Selection = Budget(2) }).Fit(new TestView(Rows)))).Should().BeNull();

    private LabelEfficientTrainer Trainer(LabelEfficientTrainer.Options options) => _ml.Regression.Trainers.LabelEfficient<Keyed>(row => Pay(row.Row), options);

    private double Pay(long row)
    {
        _paid.Add(row);
        return Labels[row];
    }

    private sealed class Undescribed(IEstimator<ITransformer> inner) : IEstimator<ITransformer>
    {
        public ITransformer Fit(IDataView input) => inner.Fit(input);

        public SchemaShape GetOutputSchema(SchemaShape inputSchema) => throw new NotSupportedException();
    }

    private sealed class Keyed
    {
        public long Row { get; set; }

        internal double Note { get; set; }
    }

    private sealed class Internal
    {
        public float[] Features { get; set; }

        internal long Row { get; set; }
    }

    private sealed class Renamed
    {
        public float[] Features { get; set; }

        [ColumnName("Row")]
        internal long Key { get; set; }
    }

    private sealed class Dated
    {
        public DateTime Day { get; set; }
    }
}
