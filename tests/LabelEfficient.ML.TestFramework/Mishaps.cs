using Microsoft.ML;

namespace LabelEfficient.ML.TestFramework;

public sealed record SuspectQuality(double TypoFound, double CodesFound, double ZerosFound, double NamedOnRealLabels);

/// <summary>How the certificate and the warnings fare when a labelling job goes as real ones do. Each figure is a share of draws.</summary>
public sealed class Mishaps(double[][] rows, double[] labels, Oracle oracle, int budget)
{
    private readonly Func<LeastSquaresSolution, double> _excess = oracle.Excess(labels);
    private readonly Dictionary<int, Lazy<RowSelection>> _draws = [];

    public Mishaps(PublicPool pool)
        : this(pool.Rows, pool.Labels, pool.Oracle, pool.UsualBudget)
    {
    }

    /// <summary>Of the bounds given with 200 labels on samples of 250 rows, the share that hold. Null if none is given.</summary>
    public static double? SmallPoolBoundHolds(double[][] rows, double[] labels, int samples, int drawsOfEach) => Measurements.OverSeeds(samples, sample =>
    {
        var random = new Random(sample);
        int[] picked = [.. Enumerable.Range(0, rows.Length)];
        random.Shuffle(picked);
        double[][] small = [.. picked.Take(250).Select(row => rows[row])];
        double[] truth = [.. picked.Take(250).Select(row => labels[row])];
        Func<LeastSquaresSolution, double> excess = new Oracle(small).Excess(truth);
        return Enumerable.Range(0, drawsOfEach).Select(draw =>
        {
            var options = new SelectionOptions { Budget = LabelBudget.Rows(200), Seed = (sample * drawsOfEach) + draw };
            LeastSquaresSolution solution = new MLContext().Regression.Trainers.LabelEfficient(options).Solve(new TestView(small, truth));
            return solution.ExcessLoss is { } bound ? (excess(solution) <= bound.UpperBound ? 1.0 : 0) : (double?)null;
        }).ToArray();
    }).SelectMany(held => held).Average();

    /// <summary>With each row's label missing at its own chance: how often a bound is given, and how often one is given and is false.</summary>
    public (double Given, double False) Blanks(Func<long, double> chance, int draws)
    {
        var outcomes = Measurements.OverSeeds(draws, seed =>
        {
            var random = new Random(seed);
            RowSelection selection = Draw(seed);
            var answered = selection.RowIndices.Where(row => random.NextDouble() >= chance(row)).ToDictionary(row => row, row => labels[row]);
            LeastSquaresSolution solution = selection.Solve(answered, new FitOptions { AllowPartialFit = true });
            bool isPartial = solution.WarningDetails.Any(warning => warning.Kind == FitWarningKind.UncoveredRows);
            return (Given: solution.ExcessLoss is not null, False: !isPartial && _excess(solution) > solution.ExcessLoss?.UpperBound);
        });
        return (outcomes.Average(outcome => outcome.Given ? 1.0 : 0), outcomes.Average(outcome => outcome.False ? 1.0 : 0));
    }

    /// <summary>One label that is not 0 made a thousand times larger; five made -999; a tenth made 0; and none changed.</summary>
    public SuspectQuality Suspects(int draws)
    {
        var outcomes = Measurements.OverSeeds(draws, seed =>
        {
            RowSelection selection = Draw(seed);
            long[] order = [.. selection.RowIndices.Where(row => labels[row] != 0)];
            new Random(seed).Shuffle(order);
            IReadOnlyList<long> Named(long[] spoilt, Func<double, double> spoil) =>
                selection.Solve(selection.RowIndices.ToDictionary(row => row, row => spoilt.Contains(row) ? spoil(labels[row]) : labels[row])).SuspectRows;
            double Found(long[] spoilt, Func<double, double> spoil) => spoilt.Except(Named(spoilt, spoil)).Any() ? 0 : 1;
            return new SuspectQuality(
                Found(order[..1], label => 1000 * label), Found(order[..5], _ => -999), Found(order[..(budget / 10)], _ => 0), (double)Named([], null).Count / budget);
        });
        return new(
            outcomes.Average(outcome => outcome.TypoFound),
            outcomes.Average(outcome => outcome.CodesFound),
            outcomes.Average(outcome => outcome.ZerosFound),
            outcomes.Average(outcome => outcome.NamedOnRealLabels));
    }

    /// <summary>The median of the estimated root mean squared error over the true one.</summary>
    public double ErrorOverTruth(int draws) => Measurements.OverSeeds(draws, seed =>
    {
        LeastSquaresSolution solution = Draw(seed).Solve("Label");
        return solution.RootMeanSquaredError.Value / Math.Sqrt(oracle.Loss(solution.Bias, solution.Weights, labels) / rows.Length);
    }).Order().ElementAt(draws / 2);

    private RowSelection Draw(int seed)
    {
        Lazy<RowSelection> draw;
        lock (_draws)
        {
            var options = new SelectionOptions { Budget = LabelBudget.Rows(budget), Seed = seed, Spool = false };
            _draws.TryAdd(seed, new(() => new MLContext().Data.SelectRowsToLabel(new TestView(rows, labels), options)));
            draw = _draws[seed];
        }

        return draw.Value;
    }
}
