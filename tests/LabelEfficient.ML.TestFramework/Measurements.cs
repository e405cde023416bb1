using Microsoft.ML;

namespace LabelEfficient.ML.TestFramework;

public sealed record CertificateQuality(double BoundHolds, double EstimateOverTruth, double Coverage, double WorstCoverage, double MeanExcess);

public sealed record StoppingQuality(double WithinTarget, double MeanLabels, double MeanExcess);

/// <summary>The measurements that both the tests and the results page make, through the public API and against the oracle.</summary>
public sealed class Measurements(double[][] rows, double[] labels, Oracle oracle)
{
    private readonly Func<LeastSquaresSolution, double> _excess = oracle.Excess(labels);

    public Measurements(PublicPool pool)
        : this(pool.Rows, pool.Labels, pool.Oracle)
    {
    }

    public FitOptions Fit { get; init; } = new();

    /// <summary>A column named Estimate.</summary>
    public double[] Estimate { get; init; }

    private TestView View => new(rows, labels) { Estimates = Estimate };

    public static T[] OverSeeds<T>(int seeds, Func<int, T> trial) => [.. Enumerable.Range(0, seeds).AsParallel().AsOrdered().Select(trial)];

    /// <summary>Noise on the rows of lowest leverage, of highest, and on the very highest alone.</summary>
    public static double[][] HostileLabels(Oracle oracle)
    {
        int[] order = [.. Enumerable.Range(0, oracle.Leverage.Length).OrderBy(row => oracle.Leverage[row])];
        int[][] noisy = [order[..(order.Length / 20)], order[^(order.Length / 20)..], order[^(2 * oracle.Rank)..]];
        return [.. noisy.Select((chosen, seed) => Synthetic.NoiseOn(chosen, order.Length, seed))];
    }

    /// <summary>A learning curve keeps one tree for all its draws, so we average several curves.</summary>
    public double MeanExcess(LabelBudget budget, int draws, int trees = 10) => Enumerable.Range(0, trees).Average(seed =>
        new MLContext().Regression.LearningCurve(new TestView(rows, labels), new()
        {
            Methods = [SelectionMethod.Pivotal],
            Budgets = [budget],
            Repetitions = draws / trees,
            HeldOutFraction = 0,
            Seed = seed,
        }).Points.Single().MeanExcessLoss);

    /// <summary>The mean excess with the corrections of <see cref="Fit"/>, over that without, on the same draws.</summary>
    public double CorrectedOverPlain(int budget, int draws, SelectionMethod method = SelectionMethod.Pivotal)
    {
        var plain = new LearningCurveOptions { Methods = [method], Budgets = [LabelBudget.Rows(budget)], Repetitions = draws, HeldOutFraction = 0, Seed = 0 };
        double Mean(LearningCurveOptions options) => new MLContext().Regression.LearningCurve(View, options).Points.Single().MeanExcessLoss;
        return Mean(plain with { Assisted = Fit.Assisted, GuessTrainer = Fit.GuessTrainer, EstimateColumnNames = Fit.EstimateColumnNames }) / Mean(plain);
    }

    public RowSelection Select(LabelBudget budget, int seed, SelectionMethod method = SelectionMethod.Pivotal) =>
        new MLContext().Data.SelectRowsToLabel(View, new() { Budget = budget, Seed = seed, Method = method });

    public CertificateQuality Certificate(int budget, int seeds, SelectionMethod method = SelectionMethod.Pivotal)
    {
        var (bias, weights) = Oracle.Fit(rows, labels);
        double[] truth = [bias, .. weights];
        var draws = OverSeeds(seeds, seed =>
        {
            LeastSquaresSolution solution = Select(LabelBudget.Rows(budget), seed, method).Solve("Label", Fit);

            // A collinear feature has no interval.
            double?[] covered = [.. solution.Coefficients.Zip(truth, (c, value) => c.Lower is null ? (double?)null : c.Lower <= value && value <= c.Upper ? 1 : 0)];
            return (Truth: _excess(solution), solution.ExcessLoss, Covered: covered);
        });
        double[] coverage = [.. truth.Select((_, j) => draws.Average(draw => draw.Covered[j])).OfType<double>()];
        return new(
            draws.Average(draw => draw.Truth <= draw.ExcessLoss.UpperBound ? 1.0 : 0),
            draws.Average(draw => draw.ExcessLoss.Estimate) / draws.Average(draw => draw.Truth),
            coverage.Average(),
            coverage.Min(),
            draws.Average(draw => draw.Truth));
    }

    public double[] ExcessAtOnce(int total, int seeds) => OverSeeds(seeds, seed => _excess(Select(LabelBudget.Rows(total), seed).Solve("Label")));

    /// <summary>The excess of each draw of <paramref name="total"/> rows that began as <paramref name="first"/>.</summary>
    public double[] ExcessAfterExtending(int first, int total, int seeds) =>
        OverSeeds(seeds, seed => _excess(Select(LabelBudget.Rows(first), seed).Extend(LabelBudget.Rows(total)).Solve("Label")));

    public StoppingQuality Stopping(double target, int seeds)
    {
        var runs = OverSeeds(seeds, seed =>
        {
            var options = new LabellingOptions { TargetExcessLoss = target, Fit = Fit, Selection = new() { Budget = LabelBudget.Fraction(1), Seed = seed } };
            LeastSquaresSolution solution = new MLContext().Data.CreateLabellingRun(View, options)
                .RunAsync((asked, _) => Task.FromResult<IReadOnlyList<double>>([.. asked.Select(row => labels[row])])).GetAwaiter().GetResult();
            return (Excess: _excess(solution), solution.LabelsUsed);
        });
        return new(runs.Average(run => run.Excess <= target ? 1.0 : 0), runs.Average(run => run.LabelsUsed), runs.Average(run => run.Excess));
    }
}
