namespace LabelEfficient.ML.Tests.Regression;

public class PredictorTests
{
    private static readonly double[][] Rows = Synthetic.Rows(4000, 1, (random, _) => random.Gauss() is var size ? [size, size + (0.1 * random.Gauss()), random.Next(2)] : null);

    // Skewed noise, which a normal interval would put in the wrong place.
    private static readonly double[] Labels = [.. Synthetic.Gaussian(4000, 1, seed: 3).Zip(Rows, (noise, row) => row[0] + row[2] + Math.Exp(0.7 * noise[0]))];

    [Theory]
    [InlineData(FitKind.Exact)]
    [InlineData(FitKind.Ridge)]
    public void Intervals_follow_the_shape_of_the_errors(FitKind kind)
    {
        var misses = Measurements.OverSeeds(20, seed =>
        {
            Predictor model = Choose(new TestView(Rows, Labels), Budget(400, seed)).Solve("Label", new FitOptions { Kind = kind }).ToPredictor();
            PredictionInterval[] predictions = [.. Rows.Select(row => model.Predict(row, 0.9))];
            return (Below: Labels.Where((label, i) => label < predictions[i].Lower).Count(), Above: Labels.Where((label, i) => label > predictions[i].Upper).Count());
        });
        (misses.Average(miss => miss.Below) / 4000).Should().BeApproximately(0.05, 0.015);
        (misses.Average(miss => miss.Above) / 4000).Should().BeApproximately(0.05, 0.015);
    }

    [Theory]
    [InlineData(FitKind.Exact, 300)]
    [InlineData(FitKind.Exact, 15)]
    [InlineData(FitKind.Ridge, 60)]
    public void A_saved_predictor_predicts_the_same_and_knows_an_unusual_row(FitKind kind, int labels)
    {
        LeastSquaresSolution fit = Choose(new TestView(Rows, Labels), Budget(labels)).Solve("Label", new FitOptions { Kind = kind });
        Predictor loaded = Ml.Model.LoadPredictor(Saved(fit.ToPredictor().Save));
        Rows.Select(row => loaded.Predict(row)).Should().Equal(Rows.Select(row => fit.Predict(row)));
        Rows.Count(row => loaded.Predict(row).IsUnusual.Value).Should().BeLessThan(labels < 50 ? 200 : 20);

        // Each value is ordinary, and the two never disagree so much.
        PredictionInterval odd = loaded.Predict([1.5, -1.5, 0]), usual = loaded.Predict([0, 0, 0]);
        odd.IsUnusual.Should().BeTrue();
        (odd.Upper - odd.Lower).Value.Should().BeGreaterThan((usual.Upper - usual.Lower).Value);
    }

    [Fact]
    public void Features_that_explain_nothing_seldom_beat_the_average()
    {
        double[][] rows = Synthetic.Gaussian(100, 10);
        bool? Beats(double[] labels) => Ml.Regression.Trainers.LeastSquares().Solve(new TestView(rows, labels)).BeatsAverage;
        Enumerable.Range(0, 200).Count(seed => Beats(Synthetic.NoiseOn(Enumerable.Range(0, 100), 100, 100 + seed)).Value).Should().BeLessThan(20);
        Beats(Synthetic.Labels(rows)).Should().BeTrue();
    }
}
