namespace LabelEfficient.ML.Tests.Regression;

public class RidgeChoiceTests
{
    // Smooth curves, as spectra are: a few directions hold nearly all their variance.
    private static readonly double[][] Rows = Synthetic.Rows(400, 1, (random, _) =>
    {
        double[] peaks = [random.Gauss(), random.Gauss(), random.Gauss(), random.Gauss()];
        return [.. Enumerable.Range(0, 40).Select(j => peaks.Select((height, k) => height * Math.Exp(-Math.Pow((j - (10 * k) - 5) / 7.0, 2))).Sum() + (1e-4 * random.Gauss()))];
    });

    private static readonly double[] Labels = Synthetic.Rounded(Rows.Zip(Synthetic.Gaussian(400, 1, seed: 2), (row, noise) => (3 * row[8]) - (2 * row[30]) + noise[0]));

    [Fact]
    public void More_labels_never_give_a_much_worse_model_however_the_features_are_scaled()
    {
        var oracle = new Oracle(Rows);
        double Error(int labels) => Measurements.OverSeeds(8, seed =>
        {
            LeastSquaresSolution fit = Choose(new TestView(Rows, Labels), Budget(labels, seed, labels < 41 ? SelectionMethod.Ridge : SelectionMethod.Pivotal)).Solve("Label");
            return Math.Sqrt(oracle.Loss(fit.Bias, fit.Weights, Labels) / Rows.Length);
        }).Average();

        ((int[])[41, 43, 60, 120, 180]).Max(Error).Should().BeLessThan(1.2 * Error(40));
    }

    [Fact]
    public void A_learning_curve_makes_the_choice_that_a_fit_does()
    {
        double Excess(FitKind kind) => Ml.Regression.LearningCurve(
            new TestView(Rows, Labels), new() { Methods = [SelectionMethod.Pivotal], Budgets = [LabelBudget.Rows(45)], Repetitions = 8, Seed = 1, Kind = kind })
            .Points.Single().MeanExcessLoss;

        Excess(FitKind.Automatic).Should().BeApproximately(Excess(FitKind.Ridge), 1e-9).And.BeLessThan(Excess(FitKind.Exact) / 5);
    }
}
