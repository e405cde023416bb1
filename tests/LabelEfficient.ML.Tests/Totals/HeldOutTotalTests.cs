using LabelEfficient.ML.Tests.Shards;

namespace LabelEfficient.ML.Tests.Totals;

/// <summary>Totals from ridge and the nonlinear model: the scores over the pool, corrected by held-out errors.</summary>
public class HeldOutTotalTests
{
    private static readonly double[][] Rows = Synthetic.Gaussian(1200, 3);
    private static readonly double[] Groups = [.. Rows.Select((_, i) => i % 2.0)];
    private static readonly double[] Labels = Synthetic.Rounded(Rows.Zip(Synthetic.Labels(Rows, noise: 0.2), (row, label) => 20 + label + (3 * Math.Sin(2 * row[0]))));

    [Fact]
    public void Ridges_total_is_that_of_refitting_without_each_label()
    {
        RowSelection draw = Choose(new TestView(Rows, Labels) { Weights = Groups }, Budget(40, method: SelectionMethod.Ridge));
        LeastSquaresSolution fit = draw.Solve("Label", new FitOptions { L2Regularization = 300, GroupColumnName = "Weight" });

        double[] terms = Synthetic.Linear(Rows, [.. fit.Weights], fit.Bias);
        foreach (var (row, weight) in draw.RowIndices.Zip(draw.Weights))
        {
            long[] others = [.. draw.RowIndices.Except([row])];
            var (bias, slopes) = Oracle.Fit(Rows.At(others), Labels.At(others), [.. draw.Weights.Where((_, i) => draw.RowIndices[i] != row)], ridge: 300);
            terms[row] = Labels[row] + ((weight - 1) * (Labels[row] - Synthetic.Linear([Rows[row]], slopes, bias)[0]));
        }

        new[] { fit.Total.Value, fit.Groups[1].Total.Value }.ShouldBeNear([terms.Sum(), terms.Where((_, i) => Groups[i] == 1).Sum()], 1e-8);
    }

    [Fact]
    public void The_nonlinear_model_scores_the_pool_only_when_asked_and_reads_no_further_label()
    {
        var pool = new TestView(Rows, Labels) { Weights = Groups };
        RowSelection draw = Choose(pool, Budget(100) with { Spool = false });
        NonlinearSolution fit = draw.SolveNonlinear();
        int passes = pool.Passes;

        double[] terms = [.. Rows.Select(row => fit.Predict(row).Score)];
        foreach (var (row, weight) in draw.RowIndices.Zip(draw.Weights))
        {
            terms[row] = Labels[row] + ((weight - 1) * (Labels[row] - fit.HeldOutScores[row]));
        }

        new[] { fit.Total.Value, fit.Mean.Value * Rows.Length }.ShouldBeNear([terms.Sum(), terms.Sum()], 1e-9);
        pool.Passes.Should().Be(passes + 1);
        fit.TotalsBy("Weight")[1].Total.Value.Should().BeApproximately(terms.Where((_, i) => Groups[i] == 1).Sum(), 1e-5);
        Assert.ThrowsAny<ArgumentException>(() => fit.TotalsBy("Label")).Message.Should().Contain("is the label");
        pool.LabelReads.Should().Equal(draw.RowIndices);
        fit.RandomLabelsForMean.Should().BeGreaterThan(2 * draw.Solve("Label").RandomLabelsForMean.Value);
        Assert.Throws<ArgumentException>(() => fit.TotalsBy("Row")).Message.Should().Contain("over 1,000 values");
    }

    [Fact]
    public void Its_total_reads_the_texts_and_outlasts_the_fits_token()
    {
        IDataView pool = Ml.Transforms.FeaturizeTable("Features", Reviews.Inputs).Fit(Reviews.Table()).Transform(Reviews.Table());
        using var source = new CancellationTokenSource();
        RowSelection draw = Choose(pool, Budget(80));
        NonlinearSolution fit = draw.SolveNonlinear(cancellationToken: source.Token);
        source.Cancel();

        double[] terms = [.. fit.ToTransformer().Transform(pool).Singles("Score").Select(score => (double)score)];
        foreach (var (row, weight) in draw.RowIndices.Zip(draw.Weights))
        {
            terms[row] = Reviews.Labels[row] + ((weight - 1) * (Reviews.Labels[row] - fit.HeldOutScores[row]));
        }

        new[] { fit.Total.Value }.ShouldBeNear([terms.Sum()], 1e-5);
    }

    [Fact]
    public async Task Shards_give_the_nonlinear_total_that_one_machine_does()
    {
        DistributedSelection spread = await LocalEngine.Open(new TestView(Rows[..500], Labels[..500]), new TestView(Rows[500..], Labels[500..]))
            .SelectRowsToLabelAsync(Budget(60));
        NonlinearSolution there = await spread.SolveNonlinearAsync();

        double correction = spread.RowIndices.Zip(spread.Weights, (row, weight) =>
            Labels[row] - there.Predict(Rows[row]).Score + ((weight - 1) * (Labels[row] - there.HeldOutScores[row]))).Sum();
        new[] { there.Total.Value }.ShouldBeNear([Rows.Sum(row => there.Predict(row).Score) + correction], 1e-9);
    }
}
