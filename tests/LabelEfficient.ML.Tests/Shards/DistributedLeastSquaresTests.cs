namespace LabelEfficient.ML.Tests.Shards;

public class DistributedLeastSquaresTests
{
    [Theory]
    [InlineData(true, 0, false)]
    [InlineData(true, 25, true)]
    [InlineData(false, 0, true)]
    public async Task The_fit_on_every_label_is_the_oracles_with_the_figures_of_one_machine(bool intercept, double penalty, bool sparse)
    {
        double[][] rows = Synthetic.Rows(5000, 1, (random, i) => [100 + (i / 50.0), random.Gauss(), .. Synthetic.OneHot(i / 1000, 5)]);
        double[] labels = [.. Synthetic.Labels(rows).Select((label, i) => i % 41 == 0 ? double.NaN : label)], weights = [.. rows.Select((_, i) => i % 4 / 2.0)];
        TestView View(Range range) => new(rows[range], labels[range]) { Weights = weights[range], DeclaredWidth = 7, Sparse = sparse };
        LeastSquaresSolution fit = await LocalEngine.Open(View(..0), View(..1), View(1..4200), View(4200..))
            .LeastSquaresAsync("Label", "Weight", penalty, new() { FitIntercept = intercept });

        long[] kept = [.. Enumerable.Range(0, rows.Length).Where(i => !double.IsNaN(labels[i])).Select(i => (long)i)];
        var (bias, coefficients) = Oracle.Fit(rows.At(kept), labels.At(kept), weights.At(kept), penalty, intercept);
        fit.Weights.Append(fit.Bias).ShouldBeNear([.. coefficients, bias], 1e-9);
        LeastSquaresSolution alone = Ml.Regression.Trainers.LeastSquares(
            new LeastSquaresTrainer.Options { ExampleWeightColumnName = "Weight", L2Regularization = penalty, FitIntercept = intercept }).Solve(View(..));
        DistributedSelectionTests.Figures(fit).ShouldBeNear(DistributedSelectionTests.Figures(alone), 1e-8);
        fit.Warnings.Should().Equal(alone.Warnings).And.NotBeEmpty();
    }

    [Fact]
    public async Task Labels_that_cannot_determine_the_fit_are_refused()
    {
        double[][] rows = Synthetic.Rows(60, 1, (random, i) => [random.Gauss(), i < 50 ? 0 : 1]);
        TestView View(Range range, double label) => new(rows[range], [.. rows[range].Select(_ => label)]) { SlotNames = ["size", "rare"] };
        await LocalEngine.Open(View(..50, 1), View(50.., double.NaN)).Awaiting(pool => pool.LeastSquaresAsync())
            .Should().ThrowAsync<InvalidOperationException>().WithMessage("*10 are missing*differ from all the others in 'rare'*");
        await LocalEngine.Open(View(.., double.NaN)).Awaiting(pool => pool.LeastSquaresAsync())
            .Should().ThrowAsync<InvalidOperationException>().WithMessage("*60 are missing*");
        (await LocalEngine.Open(View(..50, 1)).LeastSquaresAsync()).Bias.Should().BeApproximately(1, 1e-12);
    }
}
