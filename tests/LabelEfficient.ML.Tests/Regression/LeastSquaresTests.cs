namespace LabelEfficient.ML.Tests.Regression;

public class LeastSquaresTests
{
    private static readonly double[][] Rows = Synthetic.Rows(400, 1, (random, _) => [random.Gauss(), 50 + (3 * random.Gauss()), .. Synthetic.OneHot(random.Next(3), 3)]);
    private static readonly double[] Labels = Synthetic.Labels(Rows);
    private static readonly double[] Weights = [.. Rows.Select((_, i) => (double)(i % 4))];

    public static TheoryData<string> NistFiles => [.. NistData.LapackDigits.Keys];

    [PublicDataTheory]
    [MemberData(nameof(NistFiles))]
    public void NIST_coefficients_are_within_a_digit_and_a_half_of_LAPACK_and_standard_errors_match(string name)
    {
        var data = NistData.Load(name);
        LeastSquaresSolution solution = data.Solve();
        solution.Rank.Should().Be(data.Estimates.Length);
        NistData.Digits(solution.Coefficients.Select(c => c.Estimate), data.Estimates).Should().BeGreaterThanOrEqualTo(NistData.LapackDigits[name] - 1.5);
        NistData.Digits(solution.Coefficients.Select(c => c.StandardError.Value), data.StandardErrors).Should().BeGreaterThan(6);
    }

    [Theory]
    [InlineData(true, 0, false)]
    [InlineData(true, 0, true)]
    [InlineData(false, 0, false)]
    [InlineData(true, 25, false)]
    [InlineData(false, 1e-3, true)]
    [InlineData(true, 1e12, false)]
    public void The_solution_is_the_weighted_ridge_solution_of_smallest_norm(bool intercept, double ridge, bool asDouble)
    {
        LeastSquaresSolution solution = Solve(new TestView(Rows, Labels) { Weights = Weights, AsDouble = asDouble }, ridge, intercept);
        var (bias, weights) = Oracle.Fit(Rows, Labels, Weights, ridge, intercept);
        solution.Weights.Append(solution.Bias).ShouldBeNear(weights.Append(bias), 1e-10);
        (solution.Rank, solution.LabelsUsed, solution.ExcessLoss).Should().Be((5, 300, null));
    }

    [Fact]
    public void A_weight_of_two_is_a_repeated_row_and_a_weight_of_zero_is_an_unread_one()
    {
        long[] repeated = [.. Enumerable.Range(0, Rows.Length).SelectMany(i => Enumerable.Repeat((long)i, (int)Weights[i]))];
        var weighted = new TestView(Rows, Labels) { Weights = Weights };
        Solve(weighted).Weights.ShouldBeNear(Solve(new TestView(Rows.At(repeated), Labels.At(repeated))).Weights, 1e-11);
        weighted.LabelReads.Should().NotContain(row => row % 4 == 0);
    }

    [Fact]
    public void Standard_errors_and_intervals_are_the_textbook_ones_for_a_line()
    {
        // x̄ = 3, Sxx = 10, slope 0.6, intercept 2.2, squared error 2.4 on 3 degrees of freedom; t(0.975, 3) = 3.182446.
        LeastSquaresSolution solution = Solve(new TestView([[1], [2], [3], [4], [5]], [2, 4, 5, 4, 5]) { SlotNames = ["x"] });
        solution.StandardErrors.ShouldBeNear([Math.Sqrt(0.8 / 10)], 1e-12);
        solution.Coefficients.Select(c => c.Name).Should().Equal("(Intercept)", "x");
        solution.Coefficients[0].Upper.Should().BeApproximately(2.2 + (3.182446 * Math.Sqrt(0.8 * (0.2 + 0.9))), 1e-5);
        solution.IntervalTarget.Should().Be(IntervalTarget.Population);
        PredictionInterval prediction = solution.Predict([6.0]);
        prediction.Score.Should().BeApproximately(5.8, 1e-12);
        prediction.Lower.Should().BeApproximately(5.8 - (3.182446 * Math.Sqrt(0.8 * (1 + 0.2 + 0.9))), 1e-5);
    }

    [Fact]
    public void One_row_or_fewer_rows_than_features_interpolate_with_unknown_errors()
    {
        LeastSquaresSolution one = Solve(new TestView([[2, 5]], [7]));
        one.Weights.Append(one.Bias).ShouldBeNear([0, 0, 7], 1e-12);
        (one.StandardErrors, one.Predict(new[] { 1f, 1f }).Lower).Should().Be((null, null));

        double[][] wide = Synthetic.Gaussian(5, 70);
        Solve(new TestView(wide, [1, 2, 3, 4, 5])).Weights.ShouldBeNear(Oracle.Fit(wide, [1, 2, 3, 4, 5]).Weights, 1e-10);
    }

    [Fact]
    public void The_minimum_norm_never_trades_a_small_feature_for_a_large_ones_rounding()
    {
        double[][] rows = Synthetic.Rows(300, 1, (random, _) => (1e9 * random.Gauss(), 1e9 * random.Gauss()) is var (a, b) ? [a, b, a + b, random.Gauss()] : null);
        double[] labels = Synthetic.Rounded(rows.Select(row => 5 * row[3]));
        LeastSquaresSolution solution = Solve(new TestView(rows, labels));
        solution.Rank.Should().Be(4);
        new Oracle(rows).Loss(solution.Bias, solution.Weights, labels).Should().BeLessThan(1e-8);
    }

    [Theory]
    [InlineData(-1, "-1")]
    [InlineData(double.NaN, "NaN")]
    [InlineData(double.PositiveInfinity, "Infinity")]
    public void A_bad_weight_is_named(double weight, string shown) =>
        Assert.Throws<InvalidOperationException>(() => Solve(new TestView(Rows, Labels) { Weights = [.. Weights.Select((w, i) => i == 9 ? weight : w)] }))
            .Message.Should().Match($"Row 9 *weight {shown} in 'Weight'*not negative*");

    [Fact]
    public void Missing_labels_are_counted_and_left_out_unless_the_fit_needs_them()
    {
        TestView Without(Func<int, bool> missing) => new(Rows, [.. Labels.Select((label, i) => missing(i) ? double.NaN : label)]);
        LeastSquaresSolution solution = Solve(Without(i => i < 10));
        solution.Weights.ShouldBeNear(Oracle.Fit(Rows[10..], Labels[10..]).Weights, 1e-10);
        (solution.LabelsUsed, solution.LabelsMissing).Should().Be((390, 10));
        solution.Warnings.Should().ContainSingle().Which.Should().StartWith("10 of 400 rows have a missing");
        Assert.ThrowsAny<InvalidOperationException>(() => Solve(Without(i => Rows[i][2] == 1))).Message.Should().Match("*cannot determine the fit*4 of the features' 5*");
        Assert.ThrowsAny<InvalidOperationException>(() => Solve(Without(_ => true))).Message.Should().Match("*400 are missing*");
    }

    [Fact]
    public void Unusable_labels_and_weights_are_refused()
    {
        Assert.Throws<InvalidOperationException>(() => Solve(new TestView(Rows, [.. Labels[1..], double.NegativeInfinity]))).Message.Should().Match("*row 399 *infinite*");
        Assert.Throws<InvalidOperationException>(() => Solve(new TestView(Rows, Labels) { Weights = new double[400] })).Message.Should().Match("Every row has weight zero*");
        Assert.Throws<ArgumentOutOfRangeException>(() => Solve(new TestView(Rows))).Message.Should().Match("*label column 'Label' was not found*");
        Assert.Throws<ArgumentOutOfRangeException>(() => Ml.Regression.Trainers.LeastSquares("Row").Solve(new TestView(Rows))).Message.Should().Match("*'Row' is Int64*");
        Assert.Throws<ArgumentOutOfRangeException>(() => Solve(new TestView(Rows, Labels), ridge: double.NaN));
    }

    [Fact]
    public void Lossy_float32_scoring_is_warned_of_and_the_named_remedy_works()
    {
        double[][] rows = Synthetic.Rows(2000, 1, (random, _) => [1.7e9 + (1e4 * random.Gauss())]);
        var random = new Random(1);
        var data = new TestView(rows, Synthetic.Rounded(rows.Select(row => (1e-3 * (row[0] - 1.7e9)) + (0.05 * random.Gauss()))));
        var ml = new MLContext(0);
        var log = new List<string>();
        ml.Log += (_, entry) => log.Add(entry.Message);
        double plain = ml.Regression.Evaluate(ml.Regression.Trainers.LeastSquares().Fit(data).Transform(data)).RootMeanSquaredError;
        log.Should().ContainSingle(message => message.Contains("Warning") && message.Contains("NormalizeMeanVariance(fixZero: false)"));

        log.Clear();
        var centred = ml.Transforms.NormalizeMeanVariance("Features", fixZero: false).Append(ml.Regression.Trainers.LeastSquares());
        ml.Regression.Evaluate(centred.Fit(data).Transform(data)).RootMeanSquaredError.Should().BeLessThan(0.052).And.BeLessThan(plain / 1.1);
        log.Should().NotContain(message => message.Contains("float32"));
        Solve(new TestView(Rows, Synthetic.Linear(Rows, [1, 2, 3, 4, 5]))).Warnings.Should().BeEmpty("an exact fit's rounding is not visible");
        Solve(new TestView(Rows, [.. Rows.Select(_ => 7.0)])).Warnings.Should().BeEmpty();
        Solve(new TestView(Rows, [.. Labels.Select(label => 1e12 + label)]) { AsDouble = true }).Warnings.Should().ContainSingle().Which.Should().Contain("offset");
    }

    private static LeastSquaresSolution Solve(TestView data, double ridge = 0, bool intercept = true) => Ml.Regression.Trainers.LeastSquares(
        new LeastSquaresTrainer.Options { ExampleWeightColumnName = data.Weights is null ? null : "Weight", L2Regularization = ridge, FitIntercept = intercept }).Solve(data);
}
