namespace LabelEfficient.ML.Tests.Nonlinear;

/// <summary>The model's error, and what it says of it, against labels that are all known.</summary>
public class NonlinearAccuracyTests
{
    private static readonly Lazy<NonlinearSolution[]> Draws = new(() => Measurements.OverSeeds(10, seed => Bend.Solve(Bend.Rows, Bend.Labels, 120, seed)));

    [Fact]
    public void On_a_bend_it_is_far_better_than_the_line_and_says_so()
    {
        double line = Bend.Selection.Solve("Label").ToPredictor().Error();

        Bend.Fit.Error().Should().BeLessThan(line / 3).And.BeLessThan(1.6 * Bend.Noise);
        Bend.Fit.LinearRootMeanSquaredError.Value.Should().BeApproximately(line, 0.15 * line);
        Bend.Fit.RootMeanSquaredErrorWithHalfTheLabels.Should().BeGreaterThan(Bend.Fit.RootMeanSquaredError.Value);
        Bend.Fit.BeatsAverage.Should().BeTrue();
        Bend.Fit.WarningDetails.Should().NotContain(warning => warning.Kind != FitWarningKind.LabelsSetAside || warning.Rows.Count > 1, "at most the one extreme corner is set aside");
    }

    [Fact]
    public void Large_labels_that_no_feature_foresees_are_learnt_if_they_are_not_rare()
    {
        double[][] rows = Synthetic.Rows(2000, 1, (random, _) => [random.NextDouble(), random.NextDouble()]);
        var noise = new Random(2);
        double[] labels = [.. rows.Select((row, i) => (1 + (4 * row[0])) * Math.Exp(0.1 * noise.Gauss()) * (i % 16 == 0 ? 3 : 1))];

        NonlinearSolution fit = Choose(new TestView(rows, labels), Budget(200)).SolveNonlinear();

        fit.WarningDetails.Should().NotContain(warning => warning.Kind == FitWarningKind.LabelsSetAside);
        rows.Average(row => fit.Predict(row).Score).Should().BeApproximately(labels.Average(), 0.07 * labels.Average());
    }

    [Fact]
    public void On_a_line_plus_noise_it_is_as_good_as_the_line()
    {
        double[] labels = Bend.Noisy(Bend.Rows, row => (2 * row[0]) - row[1], noise: 1);
        Measurements.OverSeeds(6, seed =>
        {
            RowSelection selection = Choose(new TestView(Bend.Rows, labels), Budget(100, seed));
            return Math.Pow(selection.SolveNonlinear().Error(Bend.Rows, labels) / selection.Solve("Label").ToPredictor().Error(Bend.Rows, labels), 2);
        }).Average().Should().BeLessThan(1.05);
    }

    [Fact]
    public void The_stated_error_is_the_true_one_and_its_range_holds_it()
    {
        (Figure Stated, double Truth)[] errors = [.. Draws.Value.Select(fit => (fit.RootMeanSquaredErrorRange, fit.Error()))];

        errors.Average(error => error.Stated.Value / error.Truth).Should().BeInRange(0.9, 1.15);
        errors.Count(error => error.Stated.Lower <= error.Truth && error.Truth <= error.Stated.Upper).Should().BeGreaterThanOrEqualTo(7);
    }

    [Theory]
    [InlineData(0.95, 0.025)]
    [InlineData(0.5, 0.06)]
    public void Intervals_hold_their_share_of_labels(double confidence, double within) =>
        Draws.Value.Average(fit => Held(fit, Bend.Rows[..500], Bend.Labels, confidence)).Should().BeApproximately(confidence, within);

    [Fact]
    public void Intervals_follow_noise_that_grows_with_the_label()
    {
        var random = new Random(3);
        double[][] rows = [.. Bend.Rows.OrderBy(row => row[0])];
        double[] labels = Synthetic.Rounded(rows.Select(row => Math.Exp(row[0] + (0.2 * random.Gauss()))));
        NonlinearSolution fit = Bend.Solve(rows, labels, 200);

        rows[^200..].Average(row => fit.Predict(row).Width()).Should().BeGreaterThan(5 * rows[..200].Average(row => fit.Predict(row).Width()));
        Held(fit, rows[^200..], labels[^200..], 0.95).Should().BeGreaterThan(0.85);
        Held(fit, rows[..200], labels, 0.95).Should().BeGreaterThan(0.85);
    }

    [Fact]
    public void On_pure_noise_it_claims_no_skill_and_does_no_harm()
    {
        var fits = Measurements.OverSeeds(8, seed =>
        {
            double[] labels = Bend.Noisy(Bend.Rows, _ => 0, noise: 1, seed: 100 + seed);
            NonlinearSolution fit = Bend.Solve(Bend.Rows, labels, 80, seed);
            return (fit.BeatsAverage, fit.RSquared, Error: fit.Error(Bend.Rows, labels));
        });

        fits.Count(fit => fit.BeatsAverage.Value).Should().BeLessThanOrEqualTo(1);
        fits.Average(fit => fit.RSquared).Should().BeLessThan(0.02);
        fits.Average(fit => fit.Error).Should().BeLessThan(1.05);
    }

    // Past 1,536 labels only that many have kernels, and rows that the tuning never saw judge the model.
    [ThoroughFact]
    public void Past_the_ceiling_more_labels_cut_the_error_and_the_model_grows_no_more()
    {
        double[][] rows = Synthetic.Gaussian(12_000, 3, seed: 8);
        var pool = new TestView(rows, Bend.Noisy(rows, Bend.Curve, Bend.Noise, seed: 9));
        NonlinearSolution Fit(int labels, int threads) => Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(labels) with { Threads = threads }).Solve(pool);
        long Size(NonlinearSolution fit) => Saved(stream => Ml.Model.Save(fit.ToTransformer(), pool.Schema, stream)).Length;
        double[] truth = [.. Bend.Rows.Select(Bend.Curve)];

        NonlinearSolution some = Fit(1700, 3), many = Fit(6000, 3);

        many.Error(Bend.Rows, truth).Should().BeLessThan(some.Error(Bend.Rows, truth)).And.BeLessThan(Bend.Noise / 3);
        Size(many).Should().BeLessThan((long)(1.05 * Size(some)));
        many.RootMeanSquaredError.Should().BeApproximately(many.Error(), 0.05 * Bend.Noise);
        Held(many, Bend.Rows, Bend.Labels, 0.95).Should().BeInRange(0.93, 0.97);
        Fit(1700, 1).Bits().Should().Equal(some.Bits());
    }

    private static double Held(NonlinearSolution fit, double[][] rows, double[] labels, double confidence) =>
        rows.Zip(labels, (row, label) => fit.Predict(row, confidence) is var range && range.Lower <= label && label <= range.Upper ? 1.0 : 0).Average();
}
