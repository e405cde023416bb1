namespace LabelEfficient.ML.Results;

/// <summary>The design with a theorem, and the one for wide pools.</summary>
internal static class Designs
{
    private const int Draws = 100;
    private const int WorstDraws = 1000;
    private const int Splits = 100;

    private static readonly SelectionOptions Tight = new() { Method = SelectionMethod.Guaranteed };

    public static string Guaranteed()
    {
        var figures = PoolTable.Measure("Guaranteed", pool =>
        {
            double count = pool.Rows.Length, target = pool.Rank / count;
            var options = new LearningCurveOptions { Methods = [Tight.Method], Budgets = [LabelBudget.Tight], Repetitions = Draws, HeldOutFraction = 0, Seed = 0 };
            double Skipped(SelectionOptions method) => 1 - (new MLContext().Data.PlanLabels(pool.View(), method).LabelsFor(target) / count);
            return (
                Paper: Math.Floor(count / (pool.Rank + Math.Sqrt(count))) / count,
                Ours: Skipped(Tight),
                Excess: new MLContext().Regression.LearningCurve(pool.View(), options).Points.Single().MeanExcessLoss / target,
                Pivotal: Skipped(new()));
        });
        double[][] small = [.. PublicPool.Load("abalone").Rows.Take(400)];
        var (worst, bound) = WorstLabels.For(small, Tight, WorstDraws);
        return $"""
            ## How many labels does the theorem skip?

            At a mean excess of d/n, which is `LabelBudget.Tight`. The shares follow from the features alone; the excess is over {Draws} draws.
            On the median pool, `Guaranteed` skips **{PoolTable.MedianAndRange(figures.Values.Select(pool => pool.Ours), "0%")}**, and the paper's theorem {PoolTable.MedianAndRange(figures.Values.Select(pool => pool.Paper), "0.0%")}.
            `Guaranteed`'s mean excess is {PoolTable.MedianAndRange(figures.Values.Select(pool => pool.Excess), "0.00")} of d/n. `Pivotal`, which has no proof, skips {PoolTable.MedianAndRange(figures.Values.Select(pool => pool.Pivotal), "0%")}.

            The mean excess is a quadratic form in the labels. On abalone's first 400 rows, the worst labels for {WorstDraws:N0} draws, that
            form's top eigenvector, have a mean excess of {worst:0.00%} over {WorstDraws:N0} other draws, against a bound of {bound:0.00%}.
            """;
    }

    public static string Ridge()
    {
        (string Pool, int Labels)[] cases = [("soil", 50), ("soil", 150), ("ames", 50), ("ames", 150)];
        IEnumerable<string> lines = cases.Select(one =>
        {
            var pool = PublicPool.Load($"wide/{one.Pool}");
            var (heldOut, error, estimated) = WidePools.Error(pool, one.Labels, Splits);
            return Markdown.Row(one.Pool, pool.Rows[0].Length, one.Labels, $"{heldOut:0.00} ± {error:0.00}", $"{estimated:0.00}");
        });
        return $"""
            ## How good is `Ridge` with fewer labels than features?

            Squared error as a share of the labels' variance, over {Splits} splits with a quarter held out, and its standard error.
            Numbers are scaled to unit variance, and flags left as they are.

            {Markdown.Header("Pool", "Features", "Labels", "Held-out error", "The fit's own estimate, for the pool")}
            {string.Join('\n', lines)}

            The estimate runs low. It is for the pool, in which the most unusual rows are bought, and the penalty was chosen to make
            it small. On soil, a few held-out spectra unlike any in the pool make much of the error.
            """;
    }
}
