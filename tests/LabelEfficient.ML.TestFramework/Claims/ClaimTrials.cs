using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.TestFramework;

/// <summary>What a fit claims. The total of a label that is 0 or 1 is a share.</summary>
public enum ClaimKind
{
    Total,
    Group,
    StatedError,
    EstimatesError,
    Certificate,
    Intervals,
}

/// <param name="Given">The share of the draws in which the claim was made.</param>
/// <param name="Holds">The share of those in which it was true. For intervals, the share of the labels within theirs.</param>
/// <param name="Width">The median, as a share of the truth. For the certificate, its bound.</param>
/// <param name="WithoutWidth">How many ranges had none.</param>
public sealed record ClaimRecord(double Given, double Holds, double Width, int WithoutWidth)
{
    public override string ToString() =>
        Given == 0 ? "never" : $"{Holds:0.0%} ±{Width / 2:G3}{(Given < 1 ? $" given {Given:0%}" : "")}{(WithoutWidth > 0 ? $" {WithoutWidth} WITHOUT WIDTH" : "")}";
}

/// <summary>Runs a job on many pools of a family, and checks every claim against the labels that were not bought.</summary>
public static class ClaimTrials
{
    private const int RowsPredicted = 100;

    /// <summary>
    /// Draws of an amount in which every label is 0 are left out: they say nothing of its size, and a warning says so. So are those
    /// that cannot be fitted.
    /// </summary>
    public static Dictionary<ClaimKind, ClaimRecord> Run(string family, Job job, int draws)
    {
        Dictionary<ClaimKind, Outcome>[] trials = [.. Measurements.OverSeeds(draws, seed => Try(family, job, seed)).Where(trial => trial is not null)];
        return Enum.GetValues<ClaimKind>().ToDictionary(claim => claim, claim =>
        {
            Outcome[] given = [.. trials.Select(trial => trial[claim]).Where(outcome => outcome is not null)];
            return given.Length == 0 ? new ClaimRecord(0, double.NaN, double.NaN, 0) : new ClaimRecord(
                (double)given.Length / trials.Length, given.Average(one => one.Holds), given.Select(one => one.Width).Median(), given.Count(one => one.Width == 0));
        });
    }

    private static Dictionary<ClaimKind, Outcome> Try(string family, Job job, int seed)
    {
        // Neighbouring seeds give System.Random related first values.
        var random = new Random(BitConverter.ToInt32(System.Security.Cryptography.SHA256.HashData(BitConverter.GetBytes((1000L * seed) + job.Labels))));
        World world = Families.All[family](random);
        var (selection, labels) = job.Buy(world, random);
        if (!world.IsShare && labels.Values.All(label => label == 0))
        {
            return null;
        }

        try
        {
            return job.Nonlinear ? OfModel(world, selection.SolveNonlinear(labels)) : OfLine(world, selection, labels, job);
        }
        catch (UndeterminedFitException)
        {
            return null;
        }
    }

    private static Dictionary<ClaimKind, Outcome> OfLine(World world, RowSelection selection, Dictionary<long, double> labels, Job job)
    {
        bool mayCorrect = job.Method != SelectionMethod.Ridge && selection.RowIndices.Count >= selection.Rank;
        LeastSquaresSolution fit = selection.Solve(labels, new FitOptions
        {
            Assisted = job.Assisted,
            EstimateColumnNames = world.Estimates is not null && mayCorrect ? ["Estimate"] : [],
            GroupColumnName = "Weight",
        });
        double error = RootMeanSquare(world, Synthetic.Linear(world.Rows, [.. fit.Weights], fit.Bias));
        Dictionary<ClaimKind, Outcome> outcomes = Shared(world, fit.Total, fit.Groups, fit.RootMeanSquaredErrorRange, error, fit.ToPredictor());
        if (fit.EstimateErrors.GetValueOrDefault("Estimate") is { } ofEstimate)
        {
            outcomes[ClaimKind.EstimatesError] = Outcome.Of(ofEstimate.RootMeanSquaredError, RootMeanSquare(world, world.Estimates));
        }

        if (fit.ExcessLoss is { UpperBound: var bound })
        {
            outcomes[ClaimKind.Certificate] = new((error * error / LeastMeanSquare(world)) - 1 <= bound ? 1 : 0, bound);
        }

        return outcomes;
    }

    private static Dictionary<ClaimKind, Outcome> OfModel(World world, NonlinearSolution fit)
    {
        Predictor predictor = fit.ToPredictor();
        double error = RootMeanSquare(world, [.. world.Rows.Select(row => predictor.Score(row))]);
        return Shared(world, fit.Total, fit.TotalsBy("Weight"), fit.RootMeanSquaredErrorRange, error, predictor);
    }

    private static Dictionary<ClaimKind, Outcome> Shared(World world, Figure total, IReadOnlyList<GroupTotal> groups, Figure stated, double error, Predictor predictor)
    {
        PredictionInterval[] intervals = [.. world.Rows.Take(RowsPredicted).Select(row => predictor.Predict(row))];
        return new()
        {
            [ClaimKind.Total] = Outcome.Of(total, world.Labels.Sum()),
            [ClaimKind.Group] = Outcome.Of(groups is [var first, ..] ? first.Total : null, world.Labels.Where((_, i) => world.Groups[i] == 0).Sum()),
            [ClaimKind.StatedError] = Outcome.Of(stated, error),
            [ClaimKind.EstimatesError] = null,
            [ClaimKind.Certificate] = null,
            [ClaimKind.Intervals] = intervals[0].Lower is null ? null : new(
                intervals.Zip(world.Labels, (range, label) => range.Lower <= label && label <= range.Upper ? 1.0 : 0).Average(),
                intervals.Average(range => range.Upper - range.Lower).Value / error),
        };
    }

    // By the normal equations, which is quick, and exact enough for these well-scaled features.
    private static double LeastMeanSquare(World world)
    {
        int width = world.Rows[0].Length + 1;
        var (gram, sums) = (new double[width, width], new double[width]);
        foreach (var (row, label) in world.Rows.Zip(world.Labels, (features, label) => ((double[])[1, .. features], label)))
        {
            for (int j = 0; j < width; j++)
            {
                sums[j] += row[j] * label;
                for (int k = 0; k < width && row[j] != 0; k++)
                {
                    gram[j, k] += row[j] * row[k];
                }
            }
        }

        Vector<double> line = CreateMatrix.DenseOfArray(gram).PseudoInverse() * CreateVector.Dense(sums);
        return Math.Pow(RootMeanSquare(world, Synthetic.Linear(world.Rows, [.. line.Skip(1)], line[0])), 2);
    }

    private static double RootMeanSquare(World world, double[] scores) => Math.Sqrt(world.Labels.Zip(scores, (label, score) => Math.Pow(label - score, 2)).Average());

    private sealed record Outcome(double Holds, double Width)
    {
        public static Outcome Of(Figure figure, double truth)
        {
            double rounding = 1e-12 * Math.Abs(truth);
            return figure is null ? null : new(figure.Lower - rounding <= truth && truth <= figure.Upper + rounding ? 1 : 0, (figure.Upper - figure.Lower) / Math.Abs(truth));
        }
    }
}
