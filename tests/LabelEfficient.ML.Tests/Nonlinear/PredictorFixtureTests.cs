using System.Globalization;
using LabelEfficient.ML.Tests.Storage;

namespace LabelEfficient.ML.Tests.Nonlinear;

/// <summary>Stored models, and what each predicted when it was written. Never write one again: a new version adds a file.</summary>
public class PredictorFixtureTests
{
    // The last is far from the pool.
    private static readonly double[][] Rows = [.. Stored.Rows[..12], [400, 990, 1, 0, 0]];

    [Theory]
    [InlineData("predictor-linear.v1")]
    [InlineData("predictor-nonlinear.v1")]
    public void A_predictor_gives_the_scores_intervals_and_flags_that_it_did(string name)
    {
        var predictor = Stored.Open<Predictor>($"{name}.bin");
        PredictionInterval[] predictions = [.. Rows.Select(row => predictor.Predict(row))];

        // A kernel's sum is in Single, and its last digits depend on the width of the processor's vectors.
        predictions.SelectMany(range => new[] { range.Score, range.Lower.Value, range.Upper.Value }).ShouldBeNear(Predicted(name), 1e-4);
        predictions.Select(range => range.IsUnusual.Value).Should().Equal(Rows.Select(row => row[0] == 400));
    }

    [Fact]
    public void The_nonlinear_model_scores_as_its_predictor_did() =>
        Ml.Model.Load(Stored.PathOf("nonlinear-model.v1.zip"), out _).Transform(new TestView(Rows)).Singles("Score").Select(score => (double)score)
            .ShouldBeNear(Predicted("predictor-nonlinear.v1").Where((_, k) => k % 3 == 0), 1e-4);

    private static double[] Predicted(string name) =>
        [.. File.ReadLines(Stored.PathOf($"{name}.txt")).SelectMany(line => line.Split(' ')).Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
}
