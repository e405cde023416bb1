using MathNet.Numerics.LinearAlgebra;

namespace LabelEfficient.ML.Tests.Sampling;

public class RidgeTests
{
    // Smooth curves of 80 bands, from a few shapes and a little noise.
    private static readonly double[][] Rows = Synthetic.Rows(500, 1, (random, _) =>
    {
        double[] shapes = [.. Enumerable.Range(1, 12).Select(k => random.Gauss() / k)];
        return [.. Enumerable.Range(0, 80).Select(band => shapes.Select((size, k) => size * Math.Cos((k + 1) * band / 25.0)).Sum() + (0.05 * random.Gauss()))];
    });

    private static readonly double[] Labels = Synthetic.Rounded(Rows.Zip(Synthetic.NoiseOn(Enumerable.Range(0, 500), 500, 2), (row, noise) => 5 + row[10] - row[50] + (0.3 * noise)));

    [Theory]
    [InlineData(40, true)]
    [InlineData(40, false)]
    [InlineData(120, true)]
    public void The_fit_is_weighted_ridge_at_the_penalty_of_least_leave_one_out_error(int budget, bool intercept)
    {
        double[] all = Synthetic.Rounded(Labels.Select(label => intercept ? label : label - 5));
        var pool = new TestView(Rows, all);
        RowSelection selection = Choose(pool, Budget(budget, 1, SelectionMethod.Ridge) with { FitIntercept = intercept });
        LeastSquaresSolution solution = selection.Solve("Label");
        pool.LabelReads.Should().Equal(selection.RowIndices).And.HaveCount(budget);
        (double[][] rows, double[] labels, double[] weights) = (Rows.At(selection.RowIndices), all.At(selection.RowIndices), [.. selection.Weights]);
        foreach (LeastSquaresSolution fit in new[] { solution, selection.Solve("Label", l2Regularization: 7) })
        {
            var (bias, slopes) = Oracle.Fit(rows, labels, weights, fit == solution ? solution.L2Regularization : 7, intercept);
            fit.Weights.Append(fit.Bias).ShouldBeNear(slopes.Append(bias), 1e-6);
            (fit.ExcessLoss, fit.StandardErrors).Should().Be((null, null));
        }

        // By refitting without each row in turn.
        var x = Matrix<double>.Build.DenseOfRowArrays(rows.Select(row => (double[])[intercept ? 1 : 0, .. row]));
        double LeftOut(double penalty)
        {
            Matrix<double> gram = x.TransposeThisAndMultiply(Matrix<double>.Build.DiagonalOfDiagonalArray(weights) * x)
                + Matrix<double>.Build.DenseDiagonal(81, 81, j => j > 0 ? penalty : intercept ? 0 : 1);
            Vector<double> moments = x.TransposeThisAndMultiply(Vector<double>.Build.Dense(budget, i => weights[i] * labels[i]));
            return x.EnumerateRows().Select((row, i) => weights[i] * Math.Pow(
                labels[i] - (row * (gram - (weights[i] * row.OuterProduct(row))).Cholesky().Solve(moments - (weights[i] * labels[i] * row))), 2)).Sum();
        }

        LeftOut(solution.L2Regularization).Should().BeLessThan(Math.Min(LeftOut(solution.L2Regularization * 2.154), LeftOut(solution.L2Regularization / 2.154)));
    }

    [Fact]
    public void The_probabilities_follow_ridge_leverage_that_sums_to_half_the_budget()
    {
        RowSelection selection = Choose(new TestView(Rows), Budget(40, 1, SelectionMethod.Ridge));
        var x = Matrix<double>.Build.DenseOfRowArrays(Rows);
        x = x.MapIndexed((_, j, value) => value - (Rows.Sum(row => row[j]) / 500));
        double penalty = selection.State.Draw.Stages.Single().Penalty, epsilon = selection.State.Draw.Epsilon;
        double[] leverage = [.. (x * (x.TransposeThisAndMultiply(x) + (penalty * Matrix<double>.Build.DenseIdentity(80))).Inverse()).PointwiseMultiply(x).RowSums() + (1.0 / 500)];
        leverage.Sum().Should().BeApproximately(20, 0.7);
        selection.Weights.ShouldBeNear(leverage.At(selection.RowIndices).Select(l => 1 + (epsilon * (1 - l) * (1 - l) / l)), 1e-6);
    }

    [Fact]
    public void The_estimated_error_is_near_the_pools()
    {
        var oracle = new Oracle(Rows);
        Measurements.OverSeeds(60, seed =>
        {
            LeastSquaresSolution solution = Choose(new TestView(Rows, Labels), Budget(50, seed, SelectionMethod.Ridge)).Solve("Label");
            return solution.RootMeanSquaredError.Value / Math.Sqrt(oracle.Loss(solution.Bias, solution.Weights, Labels) / 500);
        }).Average().Should().BeApproximately(1, 0.1);
    }

    [Fact]
    public async Task It_is_saved_extended_run_and_replayed()
    {
        RowSelection first = Choose(new TestView(Rows), Budget(20, 1, SelectionMethod.Ridge)), second = first.Extend(LabelBudget.Rows(50));
        second.RowIndices.Should().HaveCount(50).And.Contain(first.RowIndices);
        Ml.Data.LoadRowSelection(new TestView(Rows), Saved(first.Save)).Extend(LabelBudget.Rows(50)).Weights.Should().Equal(second.Weights);
        LeastSquaresSolution bought = await Ml.Data.CreateLabellingRun(new TestView(Rows), new() { Selection = Budget(20, 1, SelectionMethod.Ridge) })
            .RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>(Labels.At(rows)));
        bought.Weights.Should().Equal(first.Solve(first.LabelsOf(Labels)).Weights);
        Ml.Regression.LearningCurve(new TestView(Rows, Labels), new() { Methods = [SelectionMethod.Ridge], Budgets = [LabelBudget.Rows(10), LabelBudget.Rows(60)], Repetitions = 10 })
            .Points.Select(point => point.HeldOutError).Should().BeInDescendingOrder();
    }

    [Fact]
    public void A_target_is_refused_and_uneven_scales_are_warned_of()
    {
        Assert.ThrowsAny<InvalidOperationException>(() => Choose(new TestView(Rows), new() { Method = SelectionMethod.Ridge })).Message.Should().Match("Ridge has no bound*Rows or Fraction*");
        var uneven = new TestView([.. Rows.Select(row => (double[])[1024 * row[0], .. row[1..]])], Labels);
        Choose(uneven, Budget(40, 1, SelectionMethod.Ridge)).Solve("Label").Warnings.Should().ContainMatch("'Features[0]' varies more*NormalizeMeanVariance*");
    }
}
