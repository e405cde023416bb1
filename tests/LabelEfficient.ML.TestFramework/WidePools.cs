using Microsoft.ML;

namespace LabelEfficient.ML.TestFramework;

/// <summary>Ridge on pools with more features than labels.</summary>
public static class WidePools
{
    /// <summary>Numbers at unit variance, and flags as they are.</summary>
    public static double[][] Scaled(double[][] rows)
    {
        double[] scales = [.. rows[0].Select((_, j) =>
        {
            double mean = rows.Average(row => row[j]);
            return rows.Select(row => row[j]).Distinct().Skip(2).Any() ? 1 / Math.Sqrt(rows.Average(row => Math.Pow(row[j] - mean, 2))) : 1;
        })];
        return [.. rows.Select(row => Synthetic.Rounded(row.Zip(scales, (value, scale) => value * scale)))];
    }

    /// <summary>The error on a held-out quarter, and the error that the solution estimated, as shares of the labels' variance.</summary>
    public static (double HeldOut, double StandardError, double Estimated) Error(PublicPool pool, int budget, int splits)
    {
        double[][] rows = Scaled(pool.Rows);
        double mean = pool.Labels.Average(), variance = pool.Labels.Average(label => Math.Pow(label - mean, 2));
        var errors = Measurements.OverSeeds(splits, seed =>
        {
            int[] order = [.. Enumerable.Range(0, rows.Length)];
            new Random(seed).Shuffle(order);
            int[] test = order[..(rows.Length / 4)], train = order[(rows.Length / 4)..];
            var options = new SelectionOptions { Method = SelectionMethod.Ridge, Budget = LabelBudget.Rows(budget), Seed = seed };
            var view = new TestView([.. train.Select(row => rows[row])], [.. train.Select(row => pool.Labels[row])]);
            LeastSquaresSolution solution = new MLContext().Regression.Trainers.LabelEfficient(options).Solve(view);
            double heldOut = test.Average(row => Math.Pow(solution.Predict(rows[row]).Score - pool.Labels[row], 2));
            return (HeldOut: heldOut / variance, Estimated: Math.Pow(solution.RootMeanSquaredError.Value, 2) / variance);
        });
        double[] heldOut = [.. errors.Select(error => error.HeldOut)];
        return (heldOut.Average(), heldOut.StandardErrorOfMean(), errors.Average(error => error.Estimated));
    }
}
