namespace LabelEfficient.ML.Tests.Analysis;

/// <summary>A learning curve takes short cuts. Here each kind of fit is also run for real, and judged by the oracle.</summary>
public class ReplayTests
{
    private const int Draws = 120, Labelled = 80;

    private static readonly double[][] Rows = Synthetic.Gaussian(1500, 3);
    private static readonly double[] Labels = Synthetic.Rounded(Rows.Zip(Synthetic.Labels(Rows, noise: 0.3), (row, label) => label + (row[0] * row[1])));

    [Theory]
    [InlineData(SelectionMethod.Pivotal, "assisted")]
    [InlineData(SelectionMethod.Uniform, "assisted")]
    [InlineData(SelectionMethod.Pivotal, "estimate")]
    [InlineData(SelectionMethod.Ridge, "")]
    [InlineData(SelectionMethod.Uniform, "ridge")]
    public void The_mean_excess_is_that_of_real_fits(SelectionMethod method, string option)
    {
        var pool = new TestView(Rows, Labels) { Estimates = Synthetic.Rounded(Labels.Select((label, i) => label + (0.6 * Math.Sin(i)))) };
        var fit = new FitOptions
        {
            Kind = option == "ridge" ? FitKind.Ridge : FitKind.Automatic,
            Assisted = option == "assisted",
            EstimateColumnNames = option == "estimate" ? ["Estimate"] : [],
        };
        Func<LeastSquaresSolution, double> excess = new Oracle(Rows).Excess(Labels);
        double[] real = Measurements.OverSeeds(Draws, seed => excess(Choose(pool, Budget(Labelled, seed, method)).Solve("Label", fit)));

        double replayed = Ml.Regression.LearningCurve(pool, new()
        {
            Methods = [method],
            Budgets = [LabelBudget.Rows(Labelled)],
            Repetitions = Draws,
            HeldOutFraction = 0,
            Kind = fit.Kind,
            Assisted = fit.Assisted,
            EstimateColumnNames = fit.EstimateColumnNames,
        }).Points.Single().MeanExcessLoss;

        // Three standard errors of a difference between two such means.
        replayed.Should().BeApproximately(real.Average(), 3 * Math.Sqrt(2) * real.StandardErrorOfMean());
    }
}
