using System.Globalization;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Nonlinear;

/// <summary>A fitted model in an application.</summary>
public class NonlinearModelTests
{
    private static readonly Lazy<float[]> Expected = new(() => [.. Bend.Fit.Scores(Bend.Rows).Select(score => (float)score)]);

    private static ITransformer Loaded => EstimatorChecks.SaveAndLoad(Bend.Fit.ToTransformer(), Bend.Pool.Schema);

    [Fact]
    public void A_saved_model_scores_the_same_bits_in_a_fresh_process()
    {
        using var folder = new ScratchFolder();
        Ml.Model.Save(Bend.Fit.ToTransformer(), Bend.Pool.Schema, folder["model.zip"]);
        using (FileStream data = File.Create(folder["data.idv"]))
        {
            Ml.Data.SaveAsBinary(Bend.Pool, data);
        }

        Repository.Run("tests/LibraryRunner", "score", folder["model.zip"], folder["data.idv"]).Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => BitConverter.UInt32BitsToSingle(uint.Parse(line, CultureInfo.InvariantCulture))).Should().Equal(Expected.Value);
    }

    [Fact]
    public void Engines_on_several_threads_share_one_loaded_model()
    {
        ITransformer model = Loaded;
        Parallel.For(0, 4, _ =>
        {
            using var engine = Ml.Model.CreatePredictionEngine<Input, Output>(model);
            Bend.Rows.Select(row => engine.Predict(Input.Of(row)).Score).Should().Equal(Expected.Value);
        });
    }

    [Fact]
    public void Two_models_in_one_process_keep_their_own_scores()
    {
        NonlinearSolution other = Bend.Solve(Bend.Rows, [.. Bend.Labels.Select(label => -label)], 30);
        ITransformer first = Loaded, second = EstimatorChecks.SaveAndLoad(other.ToTransformer(), Bend.Pool.Schema);

        first.Transform(Bend.Pool).Singles("Score").Should().Equal(Expected.Value);
        second.Transform(Bend.Pool).Singles("Score").Should().Equal(other.Scores(Bend.Rows).Select(score => (float)score));
    }

    [Fact]
    public void A_feature_that_is_not_finite_gives_NaN_in_a_pipeline_and_is_named_by_a_predictor()
    {
        using var engine = Ml.Model.CreatePredictionEngine<Input, Output>(Bend.Fit.ToTransformer());
        engine.Predict(Input.Of([0, double.NaN, 0])).Score.Should().Be(float.NaN);
        engine.Predict(Input.Of(Bend.Rows[0])).Score.Should().Be(Expected.Value[0]);

        Assert.Throws<ArgumentException>(() => Bend.Fit.Predict([0, double.NaN, 0])).Message.Should().StartWith("Slot 1 is NaN");
        Assert.Throws<ArgumentException>(() => Bend.Fit.Predict(new double[2])).Message.Should().StartWith("The row has 2 features, and the fit has 3");
        Assert.Throws<ArgumentOutOfRangeException>(() => Bend.Fit.Predict(new double[3], 95)).Message.Should().Contain("0.95 for 95%");
    }

    [Fact]
    public void A_saved_predictor_gives_the_same_intervals_and_flags()
    {
        Predictor loaded = Ml.Model.LoadPredictor(Saved(Bend.Fit.ToPredictor().Save));
        double[][] rows = [.. Bend.Rows[..200], [40, 0, 0]];
        rows.Select(row => loaded.Predict(row, 0.8)).Should().Equal(rows.Select(row => Bend.Fit.Predict(row, 0.8)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Export_to_ONNX_is_refused_with_the_way_on(bool loaded) =>
        Assert.ThrowsAny<Exception>(() => Export(loaded ? Loaded : Bend.Fit.ToTransformer()))
            .Message.Should().Match("*ONNX cannot hold the nonlinear model*FastTree*");

    [Fact]
    public void Trees_on_its_scores_export_and_keep_most_of_its_gain()
    {
        ITransformer trees = Ml.Regression.Trainers.FastTree(new Microsoft.ML.Trainers.FastTree.FastTreeRegressionTrainer.Options { NumberOfThreads = 1 })
            .Fit(new TestView(Bend.Rows, Bend.Fit.Scores(Bend.Rows)));

        Export(trees).Should().BePositive();
        Ml.Regression.Evaluate(trees.Transform(Bend.Pool)).RootMeanSquaredError.Should().BeLessThan(1.25 * Bend.Fit.Error());
    }

    [Fact]
    public void A_columns_effect_is_that_of_the_true_curve()
    {
        ColumnEffect[] effects = [.. Enumerable.Range(0, 3).Select(slot => Bend.Fit.EffectOf([slot]))];

        // For standard normal columns, 3 sin 1.5x has a variance of 4.5 (1 - e^-4.5), and xy of 1.
        effects[0].Size.Should().BeApproximately(Math.Sqrt(5.45), 0.4);
        effects[1].Size.Should().BeApproximately(1, 0.3);
        effects[2].Size.Should().BeLessThan(0.1);
        effects[0].Curve.Select(point => point.Values.Single()).Should().HaveCount(24).And.BeInAscendingOrder();
        effects[0].Curve.Where(point => Math.Abs(point.Values[0]) < 2)
            .Should().OnlyContain(point => Math.Abs(point.Score - 10 - (3 * Math.Sin(1.5 * point.Values[0]))) < 0.5);
        Assert.Throws<ArgumentOutOfRangeException>(() => Bend.Fit.EffectOf([3])).Message.Should().Contain("from 0 to 2");
    }

    [Fact]
    public void It_prints_beside_the_line_and_claims_no_certificate() =>
        Bend.Fit.ToString().Should().ContainAll("150 labels", "no certificate", "A line on the same labels", "half the labels");

    private static long Export(ITransformer model) => Saved(stream => Ml.Model.ConvertToOnnx(model, Bend.Pool, stream, "Score")).Length;

    private sealed class Input
    {
        [VectorType(3)]
        public float[] Features { get; set; }

        public static Input Of(double[] row) => new() { Features = Array.ConvertAll(row, value => (float)value) };
    }

    private sealed class Output
    {
        public float Score { get; set; }
    }
}
