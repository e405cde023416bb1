using System.IO.Compression;
using LabelEfficient.ML.Tests.Storage;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Trainers;

/// <summary>The nonlinear model among ML.NET's own tools.</summary>
public class NonlinearInPipelineTests
{
    private static readonly double[][] Rows = Synthetic.Gaussian(400, 3);
    private static readonly double[] Labels = [.. Rows.Select((row, i) => (5 * row[1] * row[1]) + row[0] + (0.1 * Math.Sin(i)))];
    private static readonly TestView Pool = new(Rows, Labels);
    private static readonly Lazy<(TransformerChain<ITransformer> Model, NonlinearSolution Solution)> Fitted = new(() =>
    {
        NonlinearSolution solution = null;
        var model = Ml.Transforms.LeverageScores().Append(Ml.Transforms.Conversion.MapValue("First", [KeyValuePair.Create(0L, "yes")], "Row"))
            .Append(Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(100), onSolved: fit => solution = fit)).Fit(Pool);
        return (model, solution);
    });

    private static TransformerChain<ITransformer> Model => Fitted.Value.Model;

    [Fact]
    public void Feature_importance_ranks_the_features_and_the_predictor_can_be_reached()
    {
        var last = (ISingleFeaturePredictionTransformer<Predictor>)Model.LastTransformer;
        double[] rises = [.. Ml.Regression.PermutationFeatureImportance(last, Pool).Select(slot => slot.RootMeanSquaredError.Mean)];
        new[] { rises[1], rises[0], rises[2] }.Should().BeInDescendingOrder();
        rises[1].Should().BeGreaterThan(5);
        last.Model.Predict(Rows[0]).Should().Be(Fitted.Value.Solution.Predict(Rows[0]));
        (last.FeatureColumnName, last.FeatureColumnType).Should().Be(("Features", Pool.Schema["Features"].Type));
    }

    [Fact]
    public void A_saved_model_gives_its_intervals_even_from_a_stream_that_cannot_seek()
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            Saved(stream => Ml.Model.Save(Model, Pool.Schema, stream)).CopyTo(packer);
        }

        packed.Position = 0;
        PredictionInterval loaded = Ml.Model.LoadPredictor(new GZipStream(packed, CompressionMode.Decompress)).Predict(Rows[0]);
        loaded.Should().Be(Fitted.Value.Solution.Predict(Rows[0]));
        (loaded.Lower < loaded.Upper, loaded.IsUnusual).Should().Be((true, false));
    }

    [Fact]
    public void A_model_that_an_earlier_release_saved_gives_its_scores_and_no_interval()
    {
        byte[] file = Stored.Bytes("nonlinear-model.v1.zip");
        Predictor predictor = Ml.Model.LoadPredictor(new MemoryStream(file));
        double[] row = [.. Enumerable.Repeat(0.5, predictor.Layout.Features)];
        PredictionInterval interval = predictor.Predict(row);
        ((float)interval.Score, interval.Lower).Should().Be((Ml.Model.Load(new MemoryStream(file), out _).Transform(new TestView([row])).Singles("Score")[0], null));
    }

    [Fact]
    public void A_file_with_no_nonlinear_model_is_refused_by_name()
    {
        ITransformer line = Ml.Transforms.LeverageScores().Append(Ml.Regression.Trainers.LabelEfficient(Budget(50))).Fit(Pool);
        byte[] file = Saved(stream => Ml.Model.Save(line, Pool.Schema, stream)).ToArray();
        Assert.Throws<InvalidDataException>(() => Ml.Model.LoadPredictor(new MemoryStream(file))).Message.Should().Match("*no nonlinear model*ToPredictor()*");
        Assert.Throws<InvalidDataException>(() => Ml.Model.LoadPredictor(new MemoryStream(file[..100]))).Message.Should().Match("This is not a predictor*Check the path*");
    }

    [Fact]
    public void Features_of_another_width_are_refused_by_Transform_before_and_after_loading()
    {
        var narrow = new TestView(Synthetic.Gaussian(5, 2));
        foreach (ITransformer model in new[] { Model.LastTransformer, EstimatorChecks.SaveAndLoad(Model.LastTransformer, Pool.Schema) })
        {
            Assert.Throws<ArgumentOutOfRangeException>(() => model.Transform(narrow)).Message.Should().Match("*'Features'*3*2*");
        }
    }

    [Fact]
    public void Features_with_two_dimensions_are_scored()
    {
        IDataView grids = Ml.Data.LoadFromEnumerable([.. Rows.Select(row => new Grid { Features = [.. row.Select(x => (float)x), 0], Label = (float)row[0] })]);
        Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(20)).Fit(grids).Transform(grids).Singles("Score").Should().HaveCount(400);
    }

    [Theory]
    [InlineData(3000, false, true)]
    [InlineData(3000, true, false)]
    [InlineData(400, false, false)]
    public void A_default_budget_of_many_labels_is_warned_of_before_the_first_is_bought(int rows, bool hasBudget, bool isWarned)
    {
        MLContext ml = Ml;
        var logged = new List<string>();
        ml.Log += (_, line) => logged.AddRange(line.Kind == Microsoft.ML.Runtime.ChannelMessageKind.Warning ? [line.RawMessage] : []);
        var trainer = ml.Regression.Trainers.LabelEfficientNonlinear<Keyed>(_ => throw new TimeoutException(), hasBudget ? new() { Selection = Budget(1500) } : new());
        Assert.Throws<TimeoutException>(() => trainer.Fit(new TestView(Synthetic.Gaussian(rows, 3))));
        logged.Count(line => line.Contains("about to buy 1,", StringComparison.Ordinal)).Should().Be(logged.Count).And.Be(isWarned ? 1 : 0);
    }

    private sealed class Keyed
    {
        public long Row { get; set; }
    }

    private sealed class Grid
    {
        [VectorType(2, 2)]
        public float[] Features { get; set; }

        public float Label { get; set; }
    }
}
