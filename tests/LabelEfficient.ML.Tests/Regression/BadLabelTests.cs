namespace LabelEfficient.ML.Tests.Regression;

public class BadLabelTests
{
    private static readonly double[][] Rows = Synthetic.Rows(3000, 1, (random, i) => [random.Gauss(), Math.Exp(random.Gauss()), i % 4 == 0 ? 1 : 0]);
    private static readonly double[] Labels = Synthetic.Rounded(Rows.Zip(Synthetic.Labels(Rows), (row, label) => 30 + label + (row[0] * row[0])));
    private static readonly string[] Names = ["size", "age", "corner"];
    private static readonly Mishaps Trials = new(Rows, Labels, new Oracle(Rows), 300);

    private static readonly Dictionary<string, Func<double[], double>> Blanks = new()
    {
        ["the top quarter"] = row => row[0] > 0.67 ? 1 : 0,
        ["the very top"] = row => row[0] > 2 ? 1 : 0,
        ["both ends"] = row => Math.Abs(row[0]) > 1.3 ? 0.7 : 0.1,
        ["a trend"] = row => 1 / (1 + Math.Exp(1 - row[0])),
        ["a faint trend"] = row => 1 / (1 + Math.Exp(1 - (0.3 * row[0]))),
        ["a category"] = row => row[2] == 1 ? 0.7 : 0.1,
    };

    public static TheoryData<string> BlankNames => [.. Blanks.Keys];

    [ThoroughTheory]
    [MemberData(nameof(BlankNames))]
    public void Blanks_that_go_with_a_feature_seldom_leave_a_false_bound(string name) =>
        Trials.Blanks(row => Blanks[name](Rows[row]), 150).False.Should().BeLessThanOrEqualTo(0.1);

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    public void Rows_labelled_beforehand_earn_no_certificate_while_the_drawn_ones_are_blank(int blanksAmongThem)
    {
        long[] given = [.. Enumerable.Range(0, 200).Select(row => (long)row)];
        RowSelection selection = Choose(new TestView(Rows), Budget(260) with { LabelledRows = given });

        LeastSquaresSolution solution = selection.Solve(given.Skip(blanksAmongThem).ToDictionary(row => row, row => Labels[row]));

        (solution.ExcessLoss, solution.RootMeanSquaredError, solution.StandardErrors).Should().Be((null, null, null));
        solution.Warnings.Should().Contain(warning => warning.Contains("labelled beforehand"));
    }

    [Fact]
    public void Blanks_by_chance_keep_the_bound() => Trials.Blanks(_ => 0.3, 400).Given.Should().BeGreaterThanOrEqualTo(0.93);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_column_that_the_blanks_go_with_is_named(bool inParts)
    {
        double[] labels = [.. Labels.Select((label, row) => Rows[row][1] > 3 ? double.NaN : label)];
        RowSelection selection = Choose(new TestView(Rows, labels) { SlotNames = Names }, Budget(300));
        LeastSquaresSolution solution = inParts ? Ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: "SelectionWeight").Solve(selection.Rows) : selection.Solve("Label");
        (solution.ExcessLoss, solution.StandardErrors).Should().Be((null, null));
        solution.WarningDetails.Single(warning => warning.Kind == FitWarningKind.BlanksNotByChance).Columns.Should().Equal("age");
    }

    [Fact]
    public async Task A_run_stops_buying_once_the_blanks_rule_out_a_bound()
    {
        LabellingRun run = Ml.Data.CreateLabellingRun(new TestView(Rows), new() { Selection = Budget(3000), TargetExcessLoss = 0.02 });
        await run.RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>([.. rows.Select(row => Rows[row][0] > 1 ? double.NaN : Labels[row])]));
        run.TargetMet.Should().BeFalse();
        run.Labels.Count.Should().BeLessThan(300);
    }

    [Fact]
    public async Task A_rare_category_without_a_label_is_named_and_the_rest_can_be_fitted()
    {
        double[][] rows = [.. Rows.Select((row, i) => (double[])[.. row, i is 123 or 2000 ? 1 : 0])];
        double[] labels = [.. Labels.Select((label, i) => rows[i][3] == 1 ? double.NaN : label)];
        var pool = new TestView(rows, labels) { SlotNames = [.. Names, "zone=island"] };
        RowSelection selection = Choose(pool, Budget(3000));
        Assert.ThrowsAny<InvalidOperationException>(() => selection.Solve("Label")).Message.Should().Match("*'zone=island': 123, 2000*AllowPartialFit*");
        Assert.ThrowsAny<InvalidOperationException>(() => Ml.Regression.Trainers.LeastSquares().Solve(pool)).Message.Should().Match("*'zone=island'*FilterRowsByMissingValues*");

        LeastSquaresSolution solution = selection.Solve("Label", new FitOptions { AllowPartialFit = true });
        long[] rest = [.. selection.RowIndices.Where(row => rows[row][3] == 0)];
        double[] expected = [.. Oracle.Fit(Rows.At(rest), Labels.At(rest)).Weights, 0];
        solution.Weights.ShouldBeNear(expected, 1e-9);
        Ml.Regression.Trainers.LeastSquares().Solve(Ml.Data.FilterRowsByMissingValues(pool, "Label")).Weights.ShouldBeNear(expected, 1e-9);
        solution.WarningDetails.Single(warning => warning.Kind == FitWarningKind.UncoveredRows).Rows.Should().Equal(123, 2000);
        (solution.Coefficients[^1].Lower, solution.LabelsMissing, solution.ExcessLoss.UpperBound).Should().Be((null, 2, 0));

        // Once both rows have been tried, no further round could help.
        LabellingRun run = Ml.Data.CreateLabellingRun(pool, new() { Selection = Budget(3000), TargetExcessLoss = 0.02 });
        await Assert.ThrowsAnyAsync<InvalidOperationException>(() => run.RunAsync((asked, _) => Task.FromResult<IReadOnlyList<double>>(labels.At(asked))));
        run.Labels.Count.Should().BeLessThan(1000);
    }

    [Fact]
    public void Typos_codes_and_stray_zeros_are_found_and_true_labels_left_alone() => ShouldFindWrongLabels(Trials.Suspects(100), zerosToo: true);

    [ThoroughTheory(needsPublicData: true)]
    [InlineData("california")]
    [InlineData("flights")]
    [InlineData("insurance")]
    [InlineData("taxi")]
    public void Typos_and_codes_are_found_on_public_pools(string name) => ShouldFindWrongLabels(new Mishaps(PublicPool.Load(name)).Suspects(25), zerosToo: false);

    [Fact]
    public void A_suspect_stays_in_the_fit_and_is_found_among_many_rows_and_when_it_is_too_small()
    {
        double[][] rows = Synthetic.Gaussian(30_000, 2);
        double[] labels = Synthetic.Rounded(Synthetic.Labels(rows).Select(label => label + 500));
        (labels[17], labels[29_000]) = ((float)(labels[17] / 1000), (float)(labels[29_000] * 1000));
        int[] coded = [.. Enumerable.Range(0, 1500).Select(k => 100 + (19 * k))];
        Array.ForEach(coded, row => labels[row] = -999);
        LeastSquaresSolution solution = Ml.Regression.Trainers.LeastSquares().Solve(new TestView(rows, labels));
        solution.SuspectRows.Should().Contain([29_000, .. coded.Select(row => (long)row)]).And.HaveCountLessThanOrEqualTo(1502);
        solution.Weights.ShouldBeNear(Oracle.Fit(rows, labels).Weights, 1e-9);
        Ml.Regression.Trainers.LeastSquares().Solve(new TestView(rows[..100], labels)).SuspectRows.Should().Equal(17);
    }

    [Fact]
    public void Collinear_features_are_named_and_have_no_intervals_but_a_set_of_categories_keeps_its_own()
    {
        double[][] rows = [.. Rows.Select((row, i) => Synthetic.Rounded([row[0], 10 * row[0], row[1], 7, .. Synthetic.OneHot(i % 3, 3)]))];
        var pool = new TestView(rows, Labels) { SlotNames = ["area", "area_ft", "age", "seven", "a", "b", "c"] };
        foreach (LinearTrainer trainer in new LinearTrainer[] { Ml.Regression.Trainers.LabelEfficient(Budget(300)), Ml.Regression.Trainers.LeastSquares() })
        {
            LeastSquaresSolution solution = trainer.Solve(pool);
            solution.WarningDetails.Select(warning => (warning.Kind, string.Join(' ', warning.Columns)))
                .Should().Equal((FitWarningKind.CollinearFeatures, "area area_ft"), (FitWarningKind.ConstantFeatures, "seven"));
            solution.Coefficients.Where(coefficient => coefficient.Lower is null).Select(coefficient => coefficient.Name).Should().Equal("area", "area_ft", "seven");
            solution.Weights.TakeLast(3).Sum().Should().BeApproximately(0, 1e-9);
        }
    }

    [Fact]
    public void Powers_of_a_year_are_named_in_Single_and_fitted_in_Double()
    {
        double[][] rows = [.. Enumerable.Range(0, 300).Select(i => 1990.0 + (i % 34)).Select(year => new[] { year, year * year, year * year * year })];
        double[] labels = [.. rows.Select(row => Math.Pow(row[0] - 2005, 3))];
        Choose(new TestView(rows, labels), Budget(100)).Solve("Label").Warnings.Should().ContainMatch("*collinear*powers of a year*Double*");
        LeastSquaresSolution exact = Choose(new TestView(rows, labels) { AsDouble = true }, Budget(100)).Solve("Label");
        (exact.Rank, Math.Round(exact.Weights[2], 6)).Should().Be((4, 1));
    }

    private static void ShouldFindWrongLabels(SuspectQuality quality, bool zerosToo)
    {
        Math.Min(quality.TypoFound, quality.CodesFound).Should().BeGreaterThanOrEqualTo(0.99);
        quality.ZerosFound.Should().BeGreaterThanOrEqualTo(zerosToo ? 0.99 : 0);
        quality.NamedOnRealLabels.Should().BeLessThan(0.01);
    }
}
