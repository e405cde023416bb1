using System.Collections.Concurrent;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Data;

/// <summary>Every stock data operation, placed between a label that costs money and the trainer.</summary>
public class UpstreamTests
{
    private const int Count = 3000;

    private static readonly Dictionary<string, Func<MLContext, IDataView, IDataView>> Lazy = new()
    {
        ["nothing"] = (_, data) => data,
        ["TrainTestSplit"] = (ml, data) => ml.Data.TrainTestSplit(data).TrainSet,
        ["TrainTestSplit by key"] = (ml, data) => ml.Data.TrainTestSplit(data, samplingKeyColumnName: "Id").TrainSet,
        ["CrossValidationSplit"] = (ml, data) => ml.Data.CrossValidationSplit(data)[1].TrainSet,
        ["SkipRows"] = (ml, data) => ml.Data.SkipRows(data, 100),
        ["TakeRows"] = (ml, data) => ml.Data.TakeRows(data, 2500),
        ["BootstrapSample"] = (ml, data) => ml.Data.BootstrapSample(data, seed: 1),
        ["FilterRowsByColumn"] = (ml, data) => ml.Data.FilterRowsByColumn(data, "X", lowerBound: -1),
        ["FilterRowsByMissingValues"] = (ml, data) => ml.Data.FilterRowsByMissingValues(data, "X"),
        ["FilterRowsByKeyColumnFraction"] = (ml, data) => ml.Data.FilterRowsByKeyColumnFraction(Apply(ml.Transforms.Conversion.Hash("Key", "Id", 10), data), "Key", 0, 0.8),
        ["FilterByCustomPredicate"] = (ml, data) => ml.Data.FilterByCustomPredicate<Input>(data, row => row.Id % 9 == 0),
        ["FilterByStatefulCustomPredicate"] = (ml, data) => ml.Data.FilterByStatefulCustomPredicate<Input, State>(data, (_, state) => ++state.Value % 9 == 0, _ => { }),
        ["a lagged feature, then a split"] = (ml, data) => ml.Data.TrainTestSplit(Apply(Lag(ml).Append(ml.Transforms.Concatenate("Features", "X", "Lag")), data)).TrainSet,
        ["an unused stateful step"] = (ml, data) => Apply(Lag(ml), data),
        ["leverage, then SkipRows"] = (ml, data) => ml.Data.SkipRows(Apply(ml.Transforms.LeverageScores(), data), 5),
        ["several"] = (ml, data) => ml.Data.TakeRows(Apply(ml.Transforms.NormalizeMinMax("Features"), ml.Data.TrainTestSplit(ml.Data.SkipRows(data, 7)).TrainSet), 2000),
    };

    private static readonly Dictionary<string, (string Cause, Func<MLContext, IDataView, IDataView> Step)> Wasteful = new()
    {
        ["Cache"] = ("a cache", (ml, data) => ml.Data.Cache(data)),
        ["ShuffleRows"] = ("ShuffleRows", (ml, data) => ml.Data.ShuffleRows(data, seed: 1, shuffleSource: false)),
        ["a filter on the label"] = ("a filter", (ml, data) => ml.Data.FilterRowsByMissingValues(data, "Label")),
        ["a cache, then a copy"] = ("a cache", (ml, data) => Apply(ml.Transforms.CopyColumns("Label", "Label"), ml.Data.Cache(data))),
        ["a cache, then a mapping"] = ("a cache", (ml, data) => Apply(ml.Transforms.CustomMapping<Output, Output>((from, to) => to.Label = from.Label, null), ml.Data.Cache(data))),
    };

    private readonly MLContext _ml = Ml;
    private readonly ConcurrentQueue<long> _paid = new();
    private readonly ConcurrentQueue<(int Paid, string Message)> _logged = new();

    public UpstreamTests() => _ml.Log += (_, line) => _logged.Enqueue((_paid.Count, line.RawMessage));

    public static TheoryData<string> LazyNames => [.. Lazy.Keys];

    public static TheoryData<string> WastefulNames => [.. Wasteful.Keys];

    public static TheoryData<string> AllNames => [.. Lazy.Keys, "Cache", "ShuffleRows"];

    private IDataView Unlabelled => Apply(
        _ml.Transforms.Concatenate("Features", "X", "Z"),
        _ml.Data.LoadFromEnumerable(Synthetic.Gaussian(Count, 2).Select((row, i) => new Input { Id = i, X = (float)row[0], Z = (float)row[1] }).ToArray()));

    private IEstimator<ITransformer> Pay => _ml.Transforms.CustomMapping<Input, Output>((row, output) => output.Label = (float)Price(row), null);

    // The normalizer is what makes ML.NET's own cursors read ahead.
    private IDataView Labelled => Apply(Pay.Append(_ml.Transforms.NormalizeMinMax("Features")), Unlabelled);

    [Theory]
    [MemberData(nameof(LazyNames))]
    public void Only_the_chosen_labels_are_computed_and_they_are_the_right_ones(string name)
    {
        IDataView data = Lazy[name](_ml, Labelled);
        LeastSquaresSolution solution = _ml.Regression.Trainers.LabelEfficient(Budget(200)).Solve(data);
        solution.Warnings.Should().BeEmpty();
        long[] ids = Ids(data);
        RowSelection selection = Choose(data, Budget(200));
        _paid.Should().Equal(ids.At(selection.RowIndices).Distinct());

        _paid.Clear();
        long read = _ml.Regression.Trainers.Kaczmarz().Solve(data).LabelsUsed;
        _paid.Count.Should().BeInRange(1, (int)read);

        _paid.Clear();
        _ml.Regression.Trainers.OnlineGradientDescent(numberOfIterations: 3).OnSelectedRows(_ml, Budget(200)).Fit(data);
        _paid.Should().Equal(ids.At(selection.RowIndices).Distinct());

        Whole[] whole = [.. _ml.Data.CreateEnumerable<Whole>(data, reuseRowObject: false)];
        double[][] rows = [.. whole.Select(row => row.Features.Select(value => (double)value).ToArray())];
        double[] labels = [.. whole.Select(row => (double)row.Label)];
        solution.Weights.ShouldBeNear(Oracle.Fit(rows.At(selection.RowIndices), labels.At(selection.RowIndices), [.. selection.Weights]).Weights, 1e-9);
    }

    [Theory]
    [MemberData(nameof(WastefulNames))]
    public void A_step_that_computes_every_label_is_named_before_one_is(string name)
    {
        var (cause, step) = Wasteful[name];
        string pattern = $"'Label' is computed for every row*{cause}*LabelTransform*";
        LeastSquaresSolution solution = _ml.Regression.Trainers.LabelEfficient(Budget(200)).Solve(step(_ml, Labelled));
        solution.WarningDetails.Should().ContainSingle().Which.Kind.Should().Be(FitWarningKind.WastedLabels);
        solution.Warnings.Should().ContainMatch(pattern);
        _paid.Count.Should().BeGreaterThan(200);
        _logged.Should().Contain((0, solution.Warnings[0]));

        _ml.Regression.Trainers.Kaczmarz().Solve(step(_ml, Labelled)).Warnings.Should().ContainMatch(pattern);
        _ml.Regression.Trainers.LeastSquares().Solve(Choose(step(_ml, Labelled), Budget(200)).Rows).Warnings.Should().ContainMatch(pattern);
        _logged.Clear();
        _ml.Regression.Trainers.OnlineGradientDescent().OnSelectedRows(_ml, Budget(200)).Fit(step(_ml, Labelled));
        _logged.Select(line => line.Message).Should().ContainMatch(pattern);
    }

    [Fact]
    public void A_label_made_after_a_cache_is_not_wasted_but_one_made_with_a_feature_is()
    {
        _ml.Regression.Trainers.LabelEfficient(Budget(200)).Solve(Apply(Pay, _ml.Data.Cache(Unlabelled))).Warnings.Should().BeEmpty();
        _paid.Should().HaveCount(200);
        var both = _ml.Transforms.CustomMapping<Input, Both>((row, output) => (output.Features, output.Label) = ([row.X], (float)Price(row)), null);
        _ml.Regression.Trainers.LabelEfficient(Budget(200)).Solve(Apply(both, Unlabelled)).Warnings.Should().ContainMatch("*also makes a feature*");
    }

    [Theory]
    [MemberData(nameof(AllNames))]
    public void A_label_function_is_called_once_for_each_chosen_row_whatever_comes_before(string name)
    {
        IDataView pool = (Lazy.GetValueOrDefault(name) ?? Wasteful[name].Step)(_ml, Unlabelled);
        LeastSquaresSolution solution = _ml.Regression.Trainers.LabelEfficient<Input>(Price, new() { Selection = Budget(200) }).Solve(pool);
        _paid.Should().Equal(Ids(pool).At(Choose(pool, Budget(200)).RowIndices));
        solution.Warnings.Should().BeEmpty();
        solution.Weights[0].Should().BeGreaterThan(1);
    }

    [Fact]
    public void A_label_function_works_inside_CrossValidate()
    {
        // Scoring a fold takes that fold's labels, which here are free.
        var free = _ml.Transforms.CustomMapping<Input, Output>((row, output) => output.Label = Truth(row), null);
        var pipeline = _ml.Transforms.NormalizeMinMax("Features").AppendCacheCheckpoint(_ml)
            .Append(_ml.Regression.Trainers.LabelEfficient<Input>(Price, new() { Selection = Budget(200) })).Append(free);
        _ml.Regression.CrossValidate(Unlabelled, pipeline, numberOfFolds: 3).Should().OnlyContain(fold => fold.Metrics.RSquared > 0.9);
        _paid.Should().HaveCount(600);
    }

    [Fact]
    public void A_label_transform_and_a_mapping_after_the_selection_are_read_once()
    {
        _ml.Regression.Trainers.LabelEfficient(new LabelEfficientTrainer.Options { Selection = Budget(200), LabelTransform = Pay }).Fit(_ml.Data.Cache(Unlabelled));
        _paid.Should().HaveCount(200).And.OnlyHaveUniqueItems();
        _paid.Clear();
        _ml.Transforms.SelectRowsToLabel(Budget(200)).Append(Pay).Append(_ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: "SelectionWeight")).Fit(Unlabelled);
        _paid.Should().HaveCount(200).And.OnlyHaveUniqueItems();
    }

    [Fact]
    public void A_stateful_label_gets_its_true_value_and_a_warning()
    {
        var steady = _ml.Transforms.StatefulCustomMapping<Input, Output, State>((row, output, state) => output.Label = row.Id + 1 - state.Value++, _ => { }, null);
        LeastSquaresSolution solution = _ml.Regression.Trainers.LabelEfficient(Budget(200)).Solve(Apply(steady, Unlabelled));
        solution.Weights.Append(solution.Bias).ShouldBeNear([0, 0, 1], 1e-9);
        solution.Warnings.Should().ContainMatch("*every row*StatefulCustomMapping*");
    }

    [Fact]
    public void A_lagged_feature_is_read_rightly_on_many_cores()
    {
        using var folder = new ScratchFolder();
        File.WriteAllLines(folder["pool.csv"], Enumerable.Range(0, 20_000).Select(i => $"{i},{i * 37 % 101},0,{(i == 0 ? 0 : (i - 1) * 37 % 101) * 2}"));
        IDataView text = _ml.Data.LoadFromTextFile(
            folder["pool.csv"], [new("Id", DataKind.Int64, 0), new("X", DataKind.Single, 1), new("Z", DataKind.Single, 2), new("Label", DataKind.Single, 3)], ',');
        IDataView data = Apply(Lag(_ml).Append(_ml.Transforms.Concatenate("Features", "X", "Lag")), text);
        _ml.Regression.Trainers.LabelEfficient(Budget(200) with { Threads = 8, Spool = false }).Solve(data).Weights.ShouldBeNear([0, 2], 1e-9);
    }

    private static IDataView Apply(IEstimator<ITransformer> estimator, IDataView data) => estimator.Fit(data).Transform(data);

    private static IEstimator<ITransformer> Lag(MLContext ml) =>
        ml.Transforms.StatefulCustomMapping<Input, Lagged, State>((row, output, state) => (output.Lag, state.Value) = (state.Value, row.X), _ => { }, null);

    private static float Truth(Input row) => (3 * row.X) - row.Z + (row.Id * 7919 % 100 / 100f);

    // A stateful step fails in ML.NET's own cursor unless its inputs are read too.
    private long[] Ids(IDataView data) => [.. _ml.Data.CreateEnumerable<Input>(data, reuseRowObject: true).Select(row => row.Id)];

    private double Price(Input row)
    {
        _paid.Enqueue(row.Id);
        return Truth(row);
    }

    private class Input
    {
        public long Id { get; set; }

        public float X { get; set; }

        public float Z { get; set; }
    }

    private sealed class Whole : Input
    {
        public float[] Features { get; set; }

        public float Label { get; set; }
    }

    private sealed class Output
    {
        public float Label { get; set; }
    }

    private sealed class Both
    {
        [VectorType(1)]
        public float[] Features { get; set; }

        public float Label { get; set; }
    }

    private sealed class Lagged
    {
        public float Lag { get; set; }
    }

    private sealed class State
    {
        public float Value { get; set; }
    }
}
