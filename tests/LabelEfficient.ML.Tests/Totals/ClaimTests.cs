namespace LabelEfficient.ML.Tests.Totals;

/// <summary>A slice of the trials that the results page has whole: those that the ranges once failed, and one of each way to a total.</summary>
public class ClaimTests
{
    [ThoroughTheory]
    [InlineData("regions", "60 labels")]
    [InlineData("signed", "60 labels")]
    [InlineData("fees", "60 labels")]
    [InlineData("ledger", "60 by size")]
    [InlineData("plain", "ridge")]
    [InlineData("signed", "carried and blanks")]
    public void A_total_is_given_has_width_and_holds(string family, string job)
    {
        Dictionary<ClaimKind, ClaimRecord> claims = ClaimTrials.Run(family, Job.All[job], draws: 400);

        claims[ClaimKind.Total].Given.Should().BeGreaterThan(job.Contains("blanks") ? 0.96 : 0.999, "blanks fail their test in 2% of draws");
        new[] { claims[ClaimKind.Total], claims[ClaimKind.Group] }.Should().OnlyContain(claim => claim.Holds >= 0.92 && claim.WithoutWidth == 0);
    }

    [ThoroughTheory]
    [InlineData("ledger")]
    [InlineData("categories")]
    public void A_stated_error_holds_where_its_largest_rows_have_no_label_and_where_leaving_one_out_overstates_it(string family) =>
        ClaimTrials.Run(family, Job.All["60 labels"], draws: 400)[ClaimKind.StatedError].Holds.Should().BeGreaterThanOrEqualTo(0.92);

    [Fact]
    public void A_blank_among_labels_that_were_carried_over_does_not_make_them_a_sample()
    {
        // Thirty known findings, and ten more that the draw misses.
        double[][] rows = Synthetic.Gaussian(4000, 2);
        long[] known = [.. Enumerable.Range(0, 31).Select(row => (long)row)];
        RowSelection selection = Choose(new TestView(rows), Budget(230) with { LabelledRows = known });
        Dictionary<long, double> labels = selection.RowIndices.ToDictionary(row => row, row => row < 31 ? 800.0 + (7 * row) : 0);
        Figure whole = selection.Solve(labels).Total;
        labels.Remove(30);

        LeastSquaresSolution fit = selection.Solve(labels);

        Audits.Holds(fit.Total, labels.Values.Sum() + (11 * 900)).Should().BeTrue();
        (fit.Total.Upper - fit.Total.Lower).Should().BeGreaterThan(0.9 * (whole.Upper - whole.Lower));
        fit.ExcessLoss.Should().BeNull();
    }

    [Fact]
    public void A_range_assumes_no_sign_and_adding_a_constant_to_noisy_labels_only_moves_it()
    {
        RowSelection selection = Choose(Ml.Data.WithoutFeatures(new TestView(Synthetic.Gaussian(4000, 1))), Budget(60));
        selection.Solve(selection.RowIndices.ToDictionary(row => row, row => row == selection.RowIndices[0] ? 500.0 : 0)).Total.Lower.Should().BeNegative();

        double[] noise = [.. Synthetic.Gaussian(4000, 1, seed: 2).Select(row => row[0])];
        Figure near = selection.Solve(selection.LabelsOf(noise)).Mean, far = selection.Solve(selection.LabelsOf([.. noise.Select(value => value + 1000)])).Mean;
        new[] { far.Lower - 1000, far.Upper - 1000 }.ShouldBeNear([near.Lower, near.Upper], 1e-6);
    }

    [Fact]
    public void No_model_states_an_error_an_interval_or_a_total_for_rows_that_no_label_is_like()
    {
        double[][] rows = Synthetic.Rows(2000, 1, (random, _) => [random.NextDouble(), random.NextDouble()]);
        double[] labels = [.. Synthetic.Labels(rows, noise: 0.2).Select((label, i) => rows[i][0] > 0.7 ? double.NaN : label)];
        RowSelection selection = Choose(new TestView(rows, labels), Budget(100));
        NonlinearSolution model = selection.SolveNonlinear();

        (model.RootMeanSquaredError, model.RSquared, model.Total, model.Predict(rows[0]).Lower).Should().Be((null, null, null, null));
        foreach (LeastSquaresSolution line in new[] { FitKind.Exact, FitKind.Ridge }.Select(kind => selection.Solve("Label", new FitOptions { Kind = kind })))
        {
            (line.RootMeanSquaredError, line.RSquared, line.Total, line.Predict(rows[0]).Lower).Should().Be((null, null, null, null));
        }
    }

    [Fact]
    public void Booleans_are_labels_and_estimates()
    {
        var random = new Random(1);
        bool[] right = [.. Enumerable.Range(0, 2000).Select(_ => random.NextDouble() < 0.7)], judged = [.. right.Select(truth => truth ^ (random.NextDouble() < 0.1))];
        LeastSquaresSolution Solve(Func<bool[], Array> column) => Choose(Ml.Data.WithoutFeatures(new ColumnsView([("Label", column(right)), ("Judge", column(judged))])), Budget(200))
            .Solve("Label", new FitOptions { EstimateColumnNames = ["Judge"] });

        Figure share = Solve(flags => flags).Mean;

        share.Should().BeEquivalentTo(Solve(flags => Array.ConvertAll(flags, flag => flag ? 1.0 : 0)).Mean);
        Audits.Holds(share, right.Average(truth => truth ? 1.0 : 0)).Should().BeTrue();
    }
}
