using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Results;

/// <summary>What each method is worth.</summary>
internal static class Savings
{
    private const int Draws = 400;
    private const int CostlyDraws = 50;
    private const int Trees = 10;

    public static LearningCurve Curve(PublicPool pool)
    {
        IEnumerable<double> labels = Enumerable.Range(0, 40).Select(step => 10 * pool.Rank * Math.Pow(2, step / 2.0)).Where(count => count < pool.Rows.Length);
        return Replay(pool, [SelectionMethod.Pivotal, SelectionMethod.Uniform], [.. labels.Select(count => LabelBudget.Rows((int)count)), LabelBudget.Fraction(1)], Draws);
    }

    public static string LabelsForOnePercent(Dictionary<string, LearningCurve> curves)
    {
        long Needed(string pool, SelectionMethod method) => curves[pool].LabelsNeeded(method, 0.01).Value;
        var ratios = curves.Keys.ToDictionary(pool => pool, pool => (double)Needed(pool, SelectionMethod.Uniform) / Needed(pool, SelectionMethod.Pivotal));
        string table = PoolTable.Of(["n", "d", "`Uniform`", "`Pivotal`", "Ratio", "`ExcessLoss(0.01)` buys"], pool =>
        [
            $"{pool.Rows.Length:N0}", pool.Rank, $"{Needed(pool.Name, SelectionMethod.Uniform):N0}", $"{Needed(pool.Name, SelectionMethod.Pivotal):N0}",
            $"{ratios[pool.Name]:0.0}", $"{new MLContext().Data.PlanLabels(pool.View()).LabelsFor(0.01):N0}",
        ]);
        return $"""
            ## Labels for a mean excess of 1%

            ![Mean excess against labels, for Pivotal and Uniform, on seven pools](learning-curves.png)

            {table}

            The geometric mean of the ratios is **{ratios.Values.GeometricMean():0.0}**. **We gain little on {string.Join(" and ", ratios.Where(pool => pool.Value < 2).Select(pool => pool.Key))}**, where leverage is even.

            Each point of a curve is {Draws} draws. `Uniform`'s mean is heavy-tailed, so it moves with the seed. A `Uniform` draw
            that misses a rare category is repaired, and plain random rows can do worse. A target buys more labels than these
            pools turn out to need, because it is set before any label is seen and must serve the worst.
            """;
    }

    public static string EveryMethod()
    {
        SelectionMethod[] methods = [SelectionMethod.Uniform, SelectionMethod.Leverage, SelectionMethod.Volume, SelectionMethod.ChainedInfluence];
        string table = PoolTable.Of(["Labels", "`Pivotal`", .. methods.Select(method => $"`{method}`"), "Greedy D-optimal"], pool =>
        {
            var budget = LabelBudget.Rows(50 * pool.Rank);
            IEnumerable<double> means = [
                new Measurements(pool).MeanExcess(budget, Draws * 2, Trees * 2), .. methods.Select(method => Point(pool, method, budget).MeanExcessLoss),
                GreedyDesign.Excess(pool, 50 * pool.Rank)];
            return [$"{50 * pool.Rank:N0}", .. means.Select(mean => mean < 0.1 ? $"{100 * mean:0.00}%" : $"{100 * mean:0}%")];
        });
        return $"""
            ## Every method at 50d labels

            Mean excess over {Draws * 2} draws of `Pivotal`, {CostlyDraws} of `ChainedInfluence`, and {Draws} of the others. `JointInfluence` cannot
            drop so many rows. Greedy D-optimal design is a baseline outside the library: it takes the most extreme rows and fits
            unweighted, which is biased unless the labels are linear.

            {table}
            """;
    }

    public static string Tight()
    {
        SelectionMethod[] others = [SelectionMethod.ChainedInfluence, SelectionMethod.Volume, SelectionMethod.Uniform];
        string table = PoolTable.Of(["`JointInfluence` skips", "Its excess", "`Pivotal` skips", "Its excess", .. others.Select(method => $"`{method}`, half")], pool =>
        {
            int count = pool.Rows.Length;
            string Relative(double excess) => $"{excess * count / pool.Rank:0.00}";
            var measurements = new Measurements(pool);
            LearningCurvePoint joint = Point(pool, SelectionMethod.JointInfluence, LabelBudget.Tight);
            return
            [
                $"{100 - (100.0 * joint.Labels / count):0.0}%", Relative(joint.MeanExcessLoss),
                $"{100 - (100.0 * measurements.Select(LabelBudget.Tight, 0).RowIndices.Count / count):0}%", Relative(measurements.MeanExcess(LabelBudget.Tight, Draws, Trees)),
                .. others.Select(method => Relative(Point(pool, method, LabelBudget.Fraction(0.5)).MeanExcessLoss)),
            ];
        });
        return $"""
            ## The paper's regime: an excess of d/n

            `LabelBudget.Tight`, with each mean excess as a multiple of d/n, so at most 1 meets the target. The last three
            columns keep half the rows. The paper conjectures that `ChainedInfluence` stays near d/n there.

            {table}
            """;
    }

    private static LearningCurvePoint Point(PublicPool pool, SelectionMethod method, LabelBudget budget) =>
        Replay(pool, [method], [budget], method == SelectionMethod.ChainedInfluence ? CostlyDraws : Draws).Points.Single();

    private static LearningCurve Replay(PublicPool pool, SelectionMethod[] methods, LabelBudget[] budgets, int draws) =>
        new MLContext().Regression.LearningCurve(pool.View(), new() { Methods = methods, Budgets = budgets, Repetitions = draws, HeldOutFraction = 0, Seed = 0 });
}
