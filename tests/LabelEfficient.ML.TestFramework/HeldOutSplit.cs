using Microsoft.ML;

namespace LabelEfficient.ML.TestFramework;

/// <summary>How one nonlinear fit did on rows outside its pool. Errors are squared, as shares of those rows' variance.</summary>
/// <param name="Error">The true one.</param>
/// <param name="StatedOverTruth">Of the root mean squared error.</param>
/// <param name="RangeHolds">1 if its range holds the truth.</param>
/// <param name="Covered">The share of labels within their 95% intervals.</param>
/// <param name="CoveredLowest">The same in the lowest tenth of the predictions.</param>
/// <param name="CoveredHighest">And in the highest.</param>
public sealed record NonlinearTrial(double Error, double StatedOverTruth, double RangeHolds, double Covered, double CoveredLowest, double CoveredHighest);

/// <summary>A quarter of some rows held out, 3,000 at most, and a pool of at most 10,000 of the others.</summary>
public sealed class HeldOutSplit
{
    private readonly int _seed;
    private readonly double _variance;

    public HeldOutSplit(double[][] rows, double[] labels, int seed)
    {
        int[] order = [.. Enumerable.Range(0, rows.Length)];
        new Random(seed).Shuffle(order);
        int[] test = order[..Math.Min(3000, rows.Length / 4)], pool = [.. order.Skip(test.Length).Take(10_000)];
        (Rows, Labels, TestRows, TestLabels) = ([.. pool.Select(i => rows[i])], [.. pool.Select(i => labels[i])], [.. test.Select(i => rows[i])], [.. test.Select(i => labels[i])]);
        double mean = TestLabels.Average();
        (_seed, _variance) = (seed, TestLabels.Average(label => Math.Pow(label - mean, 2)));
    }

    public double[][] Rows { get; }

    public double[] Labels { get; }

    public double[][] TestRows { get; }

    public double[] TestLabels { get; }

    public RowSelection Choose(int labels, SelectionMethod method = SelectionMethod.Pivotal) =>
        new MLContext().Data.SelectRowsToLabel(new TestView(Rows, Labels), new() { Budget = LabelBudget.Rows(labels), Method = method, Seed = _seed });

    public double ErrorOf(Predictor model) => ErrorOf(TestRows.Select(row => model.Score(row)));

    public double ErrorOf(ITransformer model) => ErrorOf(model.Transform(new TestView(TestRows)).Singles("Score").Select(score => (double)score));

    public double ErrorOf(LeastSquaresSolution line) => ErrorOf(Synthetic.Linear(TestRows, [.. line.Weights], line.Bias));

    /// <summary>A stock trainer on as many random rows. The pool is in random order.</summary>
    public double ErrorOf(IEstimator<ITransformer> trainer, int labels) =>
        ErrorOf(trainer.Fit(new TestView([.. Rows.Take(labels)], [.. Labels.Take(labels)])));

    public NonlinearTrial Judge(NonlinearSolution fit)
    {
        var predictions = TestRows.Zip(TestLabels, (row, label) => (Label: label, Made: fit.Predict(row))).OrderBy(row => row.Made.Score).ToArray();
        double squared = predictions.Average(row => Math.Pow(row.Label - row.Made.Score, 2)), truth = Math.Sqrt(squared);
        double[] covered = [.. predictions.Select(row => row.Made.Lower <= row.Label && row.Label <= row.Made.Upper ? 1.0 : 0)];
        Figure stated = fit.RootMeanSquaredErrorRange;
        return new(
            squared / _variance, stated.Value / truth, stated.Lower <= truth && truth <= stated.Upper ? 1 : 0,
            covered.Average(), covered[..(covered.Length / 10)].Average(), covered[^(covered.Length / 10)..].Average());
    }

    private double ErrorOf(IEnumerable<double> scores) => scores.Zip(TestLabels, (score, label) => Math.Pow(score - label, 2)).Average() / _variance;
}
