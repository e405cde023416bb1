using LabelEfficient.ML.Numerics;
using Dense = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace LabelEfficient.ML.Tests.Numerics;

public class FactorizationTests
{
    [Theory]
    [InlineData(7, false)]
    [InlineData(7, true)]
    [InlineData(130, false)]
    [InlineData(130, true)]
    [InlineData(560, false)]
    [InlineData(560, true)]
    public void Both_routes_find_the_rank_and_an_orthonormal_basis(int width, bool byQr)
    {
        Matrix values = KernelTests.Random(3 * width, width, 1);
        int dependent = 0;
        for (int j = 3; j < width; j += 3, dependent++)
        {
            for (int i = 0; i < values.Rows; i++)
            {
                values[i, j] = values[i, j - 1] - (2 * values[i, j / 2]);
            }
        }

        var rows = new MemoryRows(values, new RowLayout(width, HasIntercept: false, IsDouble: byQr), new double[width], Cores.All());
        Basis basis = Factorizer.Factor(rows);
        basis.Rank.Should().Be(width - dependent);
        foreach (Matrix whitener in new[] { basis.Whitener.Matrix, basis.MinimumNormWhitener(Cores.All()) })
        {
            Matrix whitened = Product.Of(values, whitener, Cores.All());
            KernelTests.Worst(Product.OfTransposed(whitened, whitened, Cores.All()), (i, j) => i == j ? 1 : 0).Should().BeLessThan(1e-10);
        }
    }

    [Theory]
    [InlineData(1, 5)]
    [InlineData(9, 4)]
    [InlineData(3, 40)]
    [InlineData(400, 200)]
    public void The_spectral_norm_is_the_top_singular_value(int rows, int columns)
    {
        Matrix matrix = KernelTests.Random(rows, columns, 2);
        double expected = Math.Pow(Dense.Build.Dense(rows, columns, (i, j) => matrix[i, j]).L2Norm(), 2);
        SpectralNorm.Squared(matrix, Cores.All()).Should().BeApproximately(expected, 1e-10 * expected);
    }

    [Fact]
    public void One_hot_columns_with_an_intercept_take_one_pass_and_ill_conditioned_ones_two()
    {
        var oneHot = new TestView(Synthetic.Rows(5000, 1, (random, _) => [1e6 * random.Gauss(), .. Synthetic.OneHot(random.Next(6), 6)]));
        var close = new TestView(Synthetic.Rows(5000, 1, (random, _) => random.Gauss() is var x ? [x, x + (2e-5 * random.Gauss())] : null));
        Ml.Transforms.LeverageScores().Fit(oneHot);
        Ml.Transforms.LeverageScores().Fit(close);
        (oneHot.Passes, close.Passes).Should().Be((1, 2));
    }
}
