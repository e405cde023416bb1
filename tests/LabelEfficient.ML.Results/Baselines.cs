using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Results;

/// <summary>What the other methods are worth.</summary>
internal static class Baselines
{
    private const int Draws = 400;
    private const int CostlyDraws = 50;
    private const int Trees = 10;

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
