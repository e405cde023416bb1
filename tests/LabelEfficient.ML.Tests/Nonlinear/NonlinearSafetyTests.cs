namespace LabelEfficient.ML.Tests.Nonlinear;

/// <summary>Awkward pools, labels and rows.</summary>
public class NonlinearSafetyTests
{
    [Fact]
    public void Labels_that_are_never_negative_give_no_negative_score_or_interval()
    {
        double[] labels = [.. Bend.Noisy(Bend.Rows, row => 2 * row[0], noise: 1).Select(label => Math.Max(0, label))];
        RowSelection selection = Choose(new TestView(Bend.Rows, labels), Budget(80));
        NonlinearSolution fit = selection.SolveNonlinear();
        double[][] rows = [.. Bend.Rows[..300], [-50, 0, 0], [-1e30, 1e30, 0]];

        selection.Solve("Label").Predict([-2.0, 0, 0]).Score.Should().BeNegative("this is where a line goes wrong");
        rows.Select(row => fit.Predict(row)).Should().OnlyContain(range => range.Score >= 0 && range.Lower >= 0);
    }

    [Fact]
    public void Labels_of_0_and_1_give_a_share()
    {
        double[] labels = [.. Bend.Noisy(Bend.Rows, row => row[0], noise: 0.5).Select(label => label > 1 ? 1.0 : 0)];
        NonlinearSolution fit = Bend.Solve(Bend.Rows, labels, 100);

        fit.Scores([.. Bend.Rows, [50, 0, 0]]).Should().OnlyContain(score => score >= 0 && score <= 1);
        fit.BeatsAverage.Should().BeTrue();
    }

    [Theory]
    [InlineData(12)]
    [InlineData(-1e6)]
    [InlineData(3e38)]
    [InlineData(1e300)]
    public void A_far_row_gets_a_sensible_score_a_wider_interval_and_a_flag(double value)
    {
        double range = Bend.Labels.Max() - Bend.Labels.Min();
        PredictionInterval far = Bend.Fit.Predict([value, 0.5, 0]), near = Bend.Fit.Predict([0.3, 0.5, 0]);

        far.Score.Should().BeInRange(Bend.Labels.Min() - range, Bend.Labels.Max() + range);
        far.Width().Should().BeInRange(3 * near.Width(), double.MaxValue);
        (far.IsUnusual, near.IsUnusual).Should().Be((true, false));
    }

    [Fact]
    public void A_wild_feature_value_is_named_and_spoils_no_other_row()
    {
        double[][] rows = [.. Bend.Rows.Select((row, i) => i == 7 ? [row[0], 1e9, row[2]] : row)];
        var pool = new TestView(rows, Bend.Labels) { SlotNames = ["wave", "area", "idle"] };

        NonlinearSolution fit = Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(Bend.Labelled)).Solve(pool);

        pool.LabelReads.Should().Contain(7);
        fit.WarningDetails.Should().ContainSingle(warning => warning.Kind == FitWarningKind.WildFeatures).Which.Columns.Should().Equal("area");
        fit.Error().Should().BeLessThan(1.3 * Bend.Fit.Error());
    }

    [Theory]
    [InlineData(10_000)]
    [InlineData(-999)]
    public void One_wrong_label_is_named_and_spoils_no_other_row(double wrong)
    {
        Dictionary<long, double> labels = Bend.Selection.LabelsOf(Bend.Labels);
        long row = Bend.Selection.RowIndices[40];
        labels[row] = wrong;

        NonlinearSolution fit = Bend.Selection.SolveNonlinear(labels);

        fit.SuspectRows.Should().Equal(row);
        fit.Error().Should().BeLessThan(1.15 * Bend.Fit.Error());
    }

    // Many labels are checked a part at a time, and each part has only a row or two of the corner where the curve is lowest.
    [ThoroughFact]
    public void Among_many_labels_a_true_extreme_is_kept_and_a_repeated_code_is_not()
    {
        double[][] rows = Synthetic.Gaussian(12_000, 3, seed: 8);
        double[] labels = Bend.Noisy(rows, Bend.Curve, Bend.Noise, seed: 9);
        RowSelection selection = Choose(new TestView(rows), Budget(3000));
        double[] coded = [.. labels.Select((label, i) => i % 200 == 0 ? -999 : label)];

        NonlinearSolution clean = selection.SolveNonlinear(selection.LabelsOf(labels)), spoilt = selection.SolveNonlinear(selection.LabelsOf(coded));

        selection.RowIndices.Max(row => Math.Abs(clean.Predict(rows[row]).Score - labels[row])).Should().BeLessThan(6 * Bend.Noise);
        spoilt.Error(rows, labels).Should().BeLessThan(1.15 * Bend.Noise);
    }

    [Fact]
    public void It_takes_fewer_labels_than_features_and_says_how_it_chose_them()
    {
        double[][] factors = Synthetic.Gaussian(600, 2), loads = Synthetic.Gaussian(100, 2, seed: 2);
        double[][] rows = Synthetic.Rows(600, 3, (random, i) => [.. loads.Select(load => (load[0] * factors[i][0]) + (load[1] * factors[i][1]) + (0.2 * random.Gauss()))]);
        double[] labels = Bend.Noisy(factors, row => (2 * row[0]) + Math.Abs(row[1]), noise: 0.2);
        var pool = new TestView(rows, labels);

        NonlinearSolution fit = Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(60)).Solve(pool);

        pool.LabelReads.Should().HaveCount(60);
        fit.Warnings.Should().Contain(warning => warning.Contains("SelectionMethod.Ridge"));
        fit.Error(rows, labels).Should().BeLessThan(0.6, "no line can take out the 0.6 that the absolute value adds");
    }

    [Fact]
    public void It_takes_many_categories()
    {
        const int Levels = 40;
        double[][] rows = Synthetic.Rows(2000, 1, (random, _) => [random.Gauss(), .. Synthetic.OneHot(random.Next(Levels), Levels)]);
        double[] labels = Bend.Noisy(rows, row => (row[0] * row[0]) + (Array.LastIndexOf(row, 1.0) % 5), noise: 0.2);

        NonlinearSolution fit = Bend.Solve(rows, labels, 160);

        // The square and the category each have a deviation of √2.
        fit.Error(rows, labels).Should().BeLessThan(0.5);
        fit.EffectOf([.. Enumerable.Range(1, Levels)]).Size.Should().BeApproximately(Math.Sqrt(2), 0.3);
    }

    [Fact]
    public void Constant_columns_change_nothing()
    {
        double[][] rows = [.. Bend.Rows.Select(row => (double[])[7, .. row, 0])];
        NonlinearSolution fit = Ml.Data.RestoreRowSelection(new TestView(rows, Bend.Labels), Bend.Selection.RowIndices, Budget(Bend.Labelled)).SolveNonlinear();

        fit.Error(rows, Bend.Fit.Scores(Bend.Rows)).Should().BeLessThan(Bend.Noise / 3);
        fit.EffectOf([0]).Size.Should().Be(0);
    }

    [Fact]
    public void With_only_constant_columns_it_predicts_the_average()
    {
        var pool = new TestView([.. Bend.Rows.Select(_ => new double[] { 7, 0 })], Bend.Labels);
        NonlinearSolution fit = Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(60)).Solve(pool);

        Ml.Model.LoadPredictor(Saved(fit.ToPredictor().Save)).Predict([7, 0]).Score.Should().BeApproximately(Bend.Labels.At(pool.LabelReads).Average(), 1e-6);
        fit.BeatsAverage.Should().BeFalse();
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-4.5)]
    public void Constant_labels_are_predicted_and_have_no_share_explained(double label)
    {
        NonlinearSolution fit = Bend.Solve(Bend.Rows, [.. Bend.Rows.Select(_ => label)], 60);

        Ml.Model.LoadPredictor(Saved(fit.ToPredictor().Save)).Predict([1, 2, 30]).Score.Should().BeApproximately(label, 1e-9);
        fit.RSquared.Should().BeNull();
        fit.ToString().Should().NotContain("NaN");
    }

    [Theory]
    [InlineData(1e-12)]
    [InlineData(1e12)]
    public void The_labels_unit_does_not_matter(double unit) =>
        Bend.Selection.SolveNonlinear(Bend.Selection.LabelsOf([.. Bend.Labels.Select(label => label * unit)]))
            .Scores(Bend.Rows).Select(score => score / unit).ShouldBeNear(Bend.Fit.Scores(Bend.Rows), 1e-3);

    [Theory]
    [InlineData(true, FitWarningKind.MissingLabels)]
    [InlineData(false, FitWarningKind.BlanksNotByChance)]
    public void Blank_labels_are_left_out_and_checked_as_for_a_line(bool byChance, FitWarningKind kind)
    {
        double[] labels = [.. Bend.Labels.Select((label, i) => (byChance ? i % 5 == 0 : Bend.Rows[i][2] > 0.7) ? double.NaN : label)];
        int blanks = labels.At(Bend.Selection.RowIndices).Count(double.IsNaN);

        NonlinearSolution fit = Bend.Selection.SolveNonlinear(Bend.Selection.LabelsOf(labels));

        (fit.LabelsUsed, fit.LabelsMissing).Should().Be((Bend.Labelled - blanks, blanks));
        fit.WarningDetails.Select(warning => warning.Kind).Should().Contain(kind)
            .And.BeEquivalentTo(Bend.Selection.Solve(Bend.Selection.LabelsOf(labels)).WarningDetails.Select(warning => warning.Kind));
        fit.Error().Should().BeLessThan(1.5 * Bend.Fit.Error());
    }

    [Theory]
    [InlineData(3)]
    [InlineData(9)]
    public void A_handful_of_labels_give_a_model_with_no_stated_error(int count)
    {
        NonlinearSolution fit = Bend.Selection.SolveNonlinear(FirstLabels(count));

        fit.RootMeanSquaredError.Should().BeNull();
        fit.Warnings.Should().Contain(warning => warning.Contains("no stated error"));
        Ml.Model.LoadPredictor(Saved(fit.ToPredictor().Save)).Predict([0, 0, 0]).Should().Match<PredictionInterval>(range => range.Score > 0 && range.Score < 20 && range.Lower == null);
    }

    [Fact]
    public void Two_labels_are_refused() =>
        Assert.Throws<UndeterminedFitException>(() => Bend.Selection.SolveNonlinear(FirstLabels(2))).Message.Should().Match("Only 2 *needs 3*");

    private static Dictionary<long, double> FirstLabels(int count) => Bend.Selection.RowIndices.Take(count).ToDictionary(row => row, row => Bend.Labels[row]);
}
