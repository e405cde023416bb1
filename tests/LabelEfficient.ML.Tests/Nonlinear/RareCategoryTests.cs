namespace LabelEfficient.ML.Tests.Nonlinear;

public class RareCategoryTests
{
    [Fact]
    public void The_only_label_of_a_category_is_learnt_however_far_it_is_from_the_rest()
    {
        double[][] rows = Synthetic.Rows(120, 1, (random, i) => [random.Gauss(), random.Gauss(), i == 7 ? 1 : 0]);
        double[] labels = [.. rows.Select((row, i) => 10 + row[0] + (0.3 * row[0] * row[1]) + (0.1 * Math.Sin(i)) + (12 * row[2]))];

        NonlinearSolution solution = Choose(new TestView(rows, labels), Budget(120)).SolveNonlinear();

        solution.WarningDetails.Should().NotContain(warning => warning.Kind == FitWarningKind.LabelsSetAside);
        solution.Predict(rows[7]).Score.Should().BeApproximately(labels[7], 6);
    }
}
