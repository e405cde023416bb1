namespace LabelEfficient.ML.Tests.Regression;

/// <summary>Nothing is certain that was not seen, and a true label is no suspect.</summary>
public class UnseenTests
{
    private static readonly Audits Invoices = new(2000, 0.01);
    private static readonly double[][] Rows = Invoices.Rows;
    private static readonly Oracle Oracle = new(Rows);
    private static readonly Lazy<RowSelection[]> Draws = new(() => Measurements.OverSeeds(40, seed => Choose(new TestView(Rows), Budget(200, seed))));

    private static readonly Dictionary<string, Func<Random, double[], double>> TrueLabels = new()
    {
        ["flags"] = (random, row) => random.NextDouble() < 0.5 + (0.1 * row[0]) ? 1 : 0,
        ["rare flags"] = (random, _) => random.NextDouble() < 0.02 ? 1 : 0,
        ["flags that are mostly on"] = (random, _) => random.NextDouble() < 0.9 ? 1 : 0,
        ["small counts"] = (random, row) => MathNet.Numerics.Distributions.Poisson.Sample(random, Math.Exp(0.3 * row[0])),
        ["larger counts"] = (random, _) => MathNet.Numerics.Distributions.Poisson.Sample(random, 2.5),
        ["prices with zeros"] = (random, row) => random.NextDouble() < 0.3 ? 0 : 100 + (10 * row[0]) + (5 * random.Gauss()),
        ["claims"] = (random, _) => random.NextDouble() < 0.93 ? 0 : Math.Exp(7 + random.Gauss()),
        ["a long tail"] = (random, row) => Math.Exp(5 + (0.5 * row[0]) + (1.2 * random.Gauss())),
    };

    public static TheoryData<string> Kinds => [.. TrueLabels.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void True_labels_are_left_alone_and_a_code_among_them_is_found(string kind)
    {
        double[] labels = Made(TrueLabels[kind]);
        Draws.Value.Average(draw => draw.Solve(draw.LabelsOf(labels)).SuspectRows.Count).Should().BeLessThan(0.2, "that is a row in a thousand");

        RowSelection first = Draws.Value[0];
        labels[first.RowIndices[7]] = -999;
        first.Solve(first.LabelsOf(labels)).SuspectRows.Should().Contain(first.RowIndices[7]);
    }

    [Fact]
    public void Many_zeros_that_could_be_blanks_get_a_warning_and_no_rows()
    {
        RowSelection draw = Draws.Value[0];
        draw.Solve(draw.LabelsOf(Made(TrueLabels["prices with zeros"]))).WarningDetails.Should().ContainSingle(warning => warning.Kind == FitWarningKind.ManyZeros);
        draw.Solve(draw.LabelsOf(Made(TrueLabels["small counts"]))).Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(10, 0)]
    [InlineData(70, 0.001)]
    public void A_group_of_labels_in_another_unit_is_named(int count, double factor)
    {
        double[] prices = Made((random, row) => Math.Exp(12 + (0.3 * row[0]) + (0.3 * random.Gauss())));
        RowSelection draw = Draws.Value[0];
        long[] wrong = [.. draw.RowIndices.Take(count)];
        Array.ForEach(wrong, row => prices[row] = Math.Max(1, factor * prices[row]));
        draw.Solve(draw.LabelsOf(prices)).SuspectRows.Should().Equal(wrong);
    }

    [Fact]
    public void Two_sizes_of_label_that_a_feature_explains_are_not()
    {
        double[][] rows = [.. Rows.Select(row => new[] { row[0], row[1] > 0.5 ? 1 : 0 })];
        double[] prices = Made((random, row) => (row[1] > 0.5 ? 30_000 : 300) * Math.Exp(0.2 * random.Gauss()));
        Choose(new TestView(rows, prices), Budget(200)).Solve("Label").SuspectRows.Should().BeEmpty();
    }

    [Theory]
    [InlineData(200)]
    [InlineData(1000)]
    public void A_label_that_is_nearly_always_0_seldom_gets_a_false_bound(int budget)
    {
        Func<LeastSquaresSolution, double> excess = Oracle.Excess(Invoices.Overpaid);
        Measurements.OverSeeds(60, seed => Choose(new TestView(Rows, Invoices.Overpaid), Budget(budget, seed)).Solve("Label"))
            .Count(solution => excess(solution) > solution.ExcessLoss?.UpperBound).Should().BeLessThanOrEqualTo(6);
    }

    [Theory]
    [InlineData(0, "All 200 labels are 0. None differs, so up to about 1.5%*")]
    [InlineData(1.2, "All 200 labels follow from the features exactly*")]
    public void Labels_that_show_no_error_earn_no_bound_no_error_and_no_interval(double slope, string message)
    {
        double[][] rows = [.. Invoices.Book.Select((book, i) => new[] { book, Rows[i][1] })];
        RowSelection draw = Choose(new TestView(rows, [.. Invoices.Book.Select(book => Math.Round(slope * book, 2))]), Budget(200));
        LeastSquaresSolution solution = draw.Solve("Label");

        (solution.ExcessLoss, solution.RootMeanSquaredError, solution.StandardErrors, solution.Predict(rows[0]).Lower).Should().Be((null, null, null, null));
        solution.WhyNoCertificate.Should().Match(message);
        solution.Total.Upper.Should().BeGreaterThan(solution.Total.Value * 1.01);
    }

    [Fact]
    public void Ridge_and_the_nonlinear_model_claim_no_error_on_labels_that_are_all_the_same()
    {
        RowSelection draw = Choose(new TestView(Rows, new double[Rows.Length]), Budget(40));
        draw.Solve("Label", new FitOptions { Kind = FitKind.Ridge }).RootMeanSquaredError.Should().BeNull();
        draw.SolveNonlinear().RootMeanSquaredError.Should().BeNull();
    }

    [Fact]
    public void A_few_rows_off_an_exact_line_are_counted_whatever_their_size()
    {
        double[] labels = Synthetic.Linear(Rows, [300, 20, 0], 1000);
        RowSelection draw = Draws.Value[0];
        (labels[draw.RowIndices[3]], labels[draw.RowIndices[50]], labels[draw.RowIndices[90]]) = (0, labels[draw.RowIndices[50]] - 40, labels[draw.RowIndices[90]] + 1);
        draw.Solve(draw.LabelsOf(labels)).WhyNoCertificate.Should().StartWith("All but 3 of the 200 labels follow from the features");
    }

    [Fact]
    public async Task A_run_does_not_stop_before_it_has_seen_the_rare_events()
    {
        for (int seed = 0; seed < 5; seed++)
        {
            LabellingRun run = Ml.Data.CreateLabellingRun(new TestView(Rows), new() { Selection = Budget(2000, seed), TargetExcessLoss = 0.05 });
            await run.RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>(Invoices.Overpaid.At(rows)));
            run.Labels.Values.Count(label => label > 0).Should().BeGreaterThanOrEqualTo(10);
        }
    }

    [Theory]
    [InlineData(-999)]
    [InlineData(1e9)]
    [InlineData(-20)]
    [InlineData(double.NaN)]
    public void Failures_in_an_estimate_are_named_and_seldom_leave_a_false_bound(double code)
    {
        double[] labels = Made((random, row) => 10 + (2 * row[0]) + (row[1] * row[2]) + (0.05 * random.Gauss()));
        double[] estimates = [.. Made((random, _) => 0.05 * random.Gauss(), seed: 9).Select((noise, i) => i % 200 == 7 ? code : labels[i] + noise)];
        Func<LeastSquaresSolution, double> excess = Oracle.Excess(labels);
        var pool = new TestView(Rows, labels) { Estimates = estimates };
        LeastSquaresSolution[] fits = Measurements.OverSeeds(60, seed => Choose(pool, Budget(60, seed)).Solve("Label", new FitOptions { EstimateColumnNames = ["Estimate"] }));

        fits.Count(fit => excess(fit) <= fit.ExcessLoss?.UpperBound).Should().BeGreaterThanOrEqualTo(54);
        long[] failed = double.IsNaN(code) ? [] : [.. Enumerable.Range(0, 10).Select(k => (200L * k) + 7)];
        fits.Count(fit => fit.WarningDetails.Where(warning => warning.Kind == FitWarningKind.WildEstimates).SelectMany(warning => warning.Rows).SequenceEqual(failed))
            .Should().BeGreaterThanOrEqualTo(code == -20 ? 40 : 57, "a code that is near the true values passes for one when a labelled row has it");
    }

    [Fact]
    public void An_estimate_that_was_trained_on_the_chosen_rows_takes_the_bound_away()
    {
        double[] truth = Synthetic.Linear(Rows, [1, 2, 3]), noise = Made((random, _) => random.Gauss()), other = Made((random, _) => 0.3 * random.Gauss(), seed: 9);
        double[] labels = [.. truth.Zip(noise, (line, error) => line + error)], estimates = [.. truth.Zip(other, (line, error) => line + error)];
        RowSelection draw = Choose(new TestView(Rows, labels) { Estimates = estimates }, Budget(200));
        var options = new FitOptions { EstimateColumnNames = ["Estimate"] };
        draw.Solve("Label", options).ExcessLoss.Should().NotBeNull();

        draw.RowIndices.ToList().ForEach(row => estimates[row] += 0.7 * noise[row]);
        LeastSquaresSolution solution = draw.Solve("Label", options);
        (solution.ExcessLoss, solution.Mean, solution.EstimateErrors.Count).Should().Be((null, null, 0));
        solution.WhyNoCertificate.Should().Contain("trained on their labels");
    }

    [Fact]
    public void One_label_more_than_features_is_no_cliff_and_ridge_has_a_range()
    {
        double[][] rows = Synthetic.Gaussian(1500, 30);
        double[] labels = Synthetic.Labels(rows, noise: 4);
        var oracle = new Oracle(rows);
        double Error(LeastSquaresSolution fit) => Math.Sqrt(oracle.Loss(fit.Bias, fit.Weights, labels) / rows.Length);
        LeastSquaresSolution[] Fits(int budget, SelectionMethod method) => Measurements.OverSeeds(30, seed => Choose(new TestView(rows, labels), Budget(budget, seed, method)).Solve("Label"));

        LeastSquaresSolution[] ridge = Fits(30, SelectionMethod.Ridge), above = Fits(32, SelectionMethod.Pivotal);
        above.Average(Error).Should().BeLessThan(1.25 * ridge.Average(Error));
        above.Should().Contain(fit => fit.WarningDetails.Any(warning => warning.Kind == FitWarningKind.RidgeInstead));
        Fits(60, SelectionMethod.Ridge).Count(fit => Audits.Holds(fit.RootMeanSquaredErrorRange, Error(fit))).Should().BeGreaterThanOrEqualTo(26);
        Choose(new TestView(rows, Synthetic.Labels(rows, noise: 0)), Budget(33)).Solve("Label").L2Regularization.Should().Be(0);
    }

    private static double[] Made(Func<Random, double[], double> label, int seed = 5)
    {
        var random = new Random(seed);
        return Synthetic.Rounded(Rows.Select(row => label(random, row)));
    }
}
