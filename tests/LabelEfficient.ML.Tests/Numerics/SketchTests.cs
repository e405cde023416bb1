using LabelEfficient.ML.Numerics;
using Dense = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace LabelEfficient.ML.Tests.Numerics;

public class SketchTests
{
    [Fact]
    public void The_sketch_of_the_identity_is_distinct_signed_rows_of_a_Hadamard_matrix()
    {
        // Distinct rows of HD are orthogonal, and multiplying two entry by entry cancels D and leaves a row of H.
        const int Count = 256, Size = 20;
        Dense sketch = SketchOf(Dense.Build.DenseIdentity(Count), Size, seed: 1) * Math.Sqrt(Size);
        sketch.Enumerate().Should().OnlyContain(entry => Math.Abs(Math.Abs(entry) - 1) < 1e-12);
        (sketch.TransposeAndMultiply(sketch) - (Count * Dense.Build.DenseIdentity(Size))).FrobeniusNorm().Should().BeLessThan(1e-9);
        double[] product = [.. sketch.Row(3).PointwiseMultiply(sketch.Row(11))];
        Enumerable.Range(0, Count * Count).Max(k => Math.Abs(product[(k / Count) ^ (k % Count)] - (product[k / Count] * product[k % Count]))).Should().BeLessThan(1e-9);
    }

    [Theory]
    [InlineData(5000, 4)]
    [InlineData(8192, 10)]
    [InlineData(20_001, 25)]
    public void At_the_papers_size_the_distortion_is_at_most_a_half(int count, int width)
    {
        // The first rows alone carry half the directions: the hardest case for sampling rows.
        double[][] rows = Synthetic.Rows(count, 1, (random, i) => [.. Enumerable.Range(0, width).Select(j => j % 2 == 0 ? random.Gauss() : i == j ? 1 : 0)]);
        Dense basis = new Oracle(rows, intercept: false).Basis;
        for (int seed = 0; seed < 5; seed++)
        {
            Dense sketch = SketchOf(basis, (int)Math.Ceiling(48 * width * Math.Log(width)), seed);
            (Dense.Build.DenseIdentity(width) - sketch.TransposeThisAndMultiply(sketch)).L2Norm().Should().BeLessThanOrEqualTo(0.5);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e3)]
    [InlineData(1e6)]
    public void The_preconditioned_singular_values_are_the_inverses_of_the_sketched_ones(double conditionNumber)
    {
        Dense x = Dense.Build.DenseOfRowArrays(Synthetic.Conditioned(3000, 6, conditionNumber));
        Basis basis = Sketch.Precondition(Source(x), x.RowCount, 100, new SplitMix(4));
        double[] preconditioned = [.. (x * ToDense(basis.Whitener.Matrix)).QR().R.Svd().S];
        preconditioned.ShouldBeNear(SketchOf(x.QR().Q, 100, seed: 4).QR().R.Svd().S.Reverse().Select(value => 1 / value), 1e-14 * conditionNumber);
    }

    [Theory]
    [InlineData(20_000, 12, null)]
    [InlineData(3001, 5, 1000)]
    [InlineData(3000, 700, 2900)]
    public void Every_sketched_score_is_within_a_factor_of_three(int count, int width, int? sketchRows)
    {
        var pool = new TestView(Synthetic.HeavyTailed(count, width)) { KnowsCount = width != 5 };
        var options = new LeverageScoresEstimator.Options { Method = LeverageMethod.Sketched, SketchRows = sketchRows, Seed = 1 };
        double[] ratios = [.. Ml.Transforms.LeverageScores(options).Fit(pool).Transform(pool).Singles("Leverage").Zip(Leverage(pool), (a, b) => (double)a / b)];
        ratios.Should().OnlyContain(ratio => ratio >= 1.0 / 3 && ratio <= 3).And.Contain(ratio => Math.Abs(ratio - 1) > 1e-3);
    }

    [Fact]
    public void The_sign_projection_is_unbiased_with_the_variance_of_its_size()
    {
        var pool = new TestView(Synthetic.Gaussian(300, 60));
        float[] exact = Leverage(pool);
        double[] ratios = Measurements.OverSeeds(400, seed => (double)Ml.Transforms
            .LeverageScores(new LeverageScoresEstimator.Options { Method = LeverageMethod.Sketched, SketchColumns = 8, Seed = seed })
            .Fit(pool).Transform(pool).Singles("Leverage")[7] / exact[7]);
        ratios.Average().Should().BeApproximately(1, 4 * ratios.StandardErrorOfMean());
        ratios.Average(ratio => Math.Pow(ratio - 1, 2)).Should().BeApproximately(2.0 / 8, 0.1);
    }

    [Fact]
    public void A_sketch_keeps_the_rank_of_one_hot_columns_and_is_skipped_where_it_shrinks_nothing()
    {
        double[][] rows = Synthetic.Rows(5000, 1, (random, i) => [1.7e9 + (1e5 * random.Gauss()), .. Synthetic.OneHot(i == 9 ? 3 : random.Next(3), 4)]);
        float[] Scores(double[][] some) => Ml.Transforms.LeverageScores(new LeverageScoresEstimator.Options { Method = LeverageMethod.Sketched, Seed = 2 })
            .Fit(new TestView(some)).Transform(new TestView(some)).Singles("Leverage");
        Scores(rows).WorstRelativeError(new Oracle(rows).Leverage).Should().BeInRange(1e-3, 0.5);
        Scores(rows[..200]).Should().Equal(Leverage(new TestView(rows[..200])));
    }

    [Fact]
    public void Sketch_sizes_that_cannot_work_are_refused()
    {
        var pool = new TestView(Synthetic.Gaussian(500, 9));
        Action Fit(LeverageScoresEstimator.Options options) => () => Ml.Transforms.LeverageScores(options).Fit(pool);
        Fit(new() { Method = LeverageMethod.Sketched, SketchRows = 5 }).Should().Throw<ArgumentException>().WithMessage("*SketchRows is 5*at least 10*");
        Fit(new() { SketchRows = 50 }).Should().Throw<ArgumentException>().WithMessage("*only to LeverageMethod.Sketched*");
    }

    private static Dense ToDense(Matrix matrix) => Dense.Build.Dense(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    private static Dense SketchOf(Dense rows, int size, int seed) => ToDense(HadamardSketch.Of(Source(rows), rows.RowCount, size, new SplitMix((ulong)seed)));

    private static MemoryRows Source(Dense rows)
    {
        var values = new Matrix(rows.RowCount, rows.ColumnCount);
        foreach (var (i, j, value) in rows.EnumerateIndexed())
        {
            values[i, j] = value;
        }

        return new MemoryRows(values, new RowLayout(rows.ColumnCount, HasIntercept: false, IsDouble: true), new double[rows.ColumnCount], Cores.All());
    }
}
