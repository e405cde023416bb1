using MathNet.Numerics.LinearAlgebra;

namespace LabelEfficient.ML.Tests.Selection;

public class FitKindTests
{
    private static readonly double[][] Rows = Synthetic.HeavyTailed(1200, 6);
    private static readonly double[] Labels = Synthetic.Labels(Rows);

    [Theory]
    [InlineData(SelectionMethod.Pivotal)]
    [InlineData(SelectionMethod.Guaranteed)]
    [InlineData(SelectionMethod.Uniform)]
    [InlineData(SelectionMethod.Leverage)]
    [InlineData(SelectionMethod.Volume)]
    public void Any_selections_labels_can_be_fitted_with_ridge(SelectionMethod method)
    {
        RowSelection selection = Choose(new TestView(Rows), Budget(200, method: method));
        LeastSquaresSolution ridge = selection.Solve(selection.LabelsOf(Labels), new FitOptions { Kind = FitKind.Ridge });

        // The normal equations, with a free intercept. Volume's rows each stand for an equal share of the pool.
        var x = Matrix<double>.Build.DenseOfRowArrays(Rows.At(selection.RowIndices).Select(row => (double[])[1, .. row]));
        var w = Matrix<double>.Build.DiagonalOfDiagonalArray([.. selection.Weights.Select(weight => method == SelectionMethod.Volume ? 6 : weight)]);
        var penalty = Matrix<double>.Build.DenseDiagonal(7, 7, j => j == 0 ? 0 : ridge.L2Regularization);
        ridge.Weights.Prepend(ridge.Bias).ShouldBeNear(((x.Transpose() * w * x) + penalty).Solve(x.Transpose() * w * Vector<double>.Build.Dense(Labels.At(selection.RowIndices))), 1e-8);
        ridge.L2Regularization.Should().BePositive();
        ridge.ExcessLoss.Should().BeNull();
    }

    [Fact]
    public void A_ridge_selection_is_fitted_exactly_once_its_labels_are_enough_and_the_bound_holds()
    {
        var exact = new FitOptions { Kind = FitKind.Exact };
        RowSelection few = Choose(new TestView(Rows), Budget(5, method: SelectionMethod.Ridge));
        Assert.Throws<UndeterminedFitException>(() => few.Solve(few.LabelsOf(Labels), exact));

        Func<LeastSquaresSolution, double> excess = new Oracle(Rows).Excess(Labels);
        Measurements.OverSeeds(100, seed =>
        {
            RowSelection enough = Choose(new TestView(Rows), Budget(5, seed, SelectionMethod.Ridge)).Extend(LabelBudget.Rows(150));
            LeastSquaresSolution fit = enough.Solve(enough.LabelsOf(Labels), exact);
            fit.Weights.ShouldBeNear(Oracle.Fit(Rows.At(enough.RowIndices), Labels.At(enough.RowIndices), [.. enough.Weights]).Weights, 1e-8);
            return excess(fit) <= fit.ExcessLoss.UpperBound ? 1.0 : 0;
        }).Average().Should().BeGreaterThanOrEqualTo(0.9);
    }

    [Fact]
    public void A_partial_ridge_fit_names_the_category_that_got_no_answer()
    {
        double[][] rows = Synthetic.Rows(600, 1, (random, i) => [random.Gauss(), random.Gauss(), i < 30 ? 1 : 0]);
        double[] labels = [.. Synthetic.Labels(rows).Select((label, i) => i < 30 ? double.NaN : label)];
        RowSelection selection = Choose(new TestView(rows), Budget(60, method: SelectionMethod.Ridge));
        FitWarning uncovered = selection.Solve(selection.LabelsOf(labels), new FitOptions { AllowPartialFit = true })
            .WarningDetails.Single(warning => warning.Kind == FitWarningKind.UncoveredRows);
        uncovered.Rows.Should().Equal(Enumerable.Range(0, 30).Select(row => (long)row));
        uncovered.Columns.Should().Equal("Features[2]");
    }

    [Fact]
    public void Many_earlier_labels_beside_few_new_ones_all_count_alike()
    {
        RowSelection selection = Choose(new TestView(Rows), Budget(210) with { LabelledRows = [.. Enumerable.Range(0, 200).Select(row => (long)row)] });
        LeastSquaresSolution fit = selection.Solve(selection.LabelsOf(Labels));
        fit.Weights.ShouldBeNear(Oracle.Fit(Rows.At(selection.RowIndices), Labels.At(selection.RowIndices)).Weights, 1e-9);
        fit.WarningDetails.Should().ContainSingle(warning => warning.Kind == FitWarningKind.FewNewLabels);
        (fit.ExcessLoss, fit.RootMeanSquaredError).Should().Be((null, null));
    }
}
