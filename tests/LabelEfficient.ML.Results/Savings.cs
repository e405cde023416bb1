using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Results;

internal sealed record LabelsNeeded(double Random, double RandomAssisted, double Chosen, double ChosenAssisted);

/// <summary>The labels that a mean excess of 1% takes, with each gain credited to its cause.</summary>
internal static class Savings
{
    private const double Target = 0.01;
    private const int Draws = 400;
    private const int PilotDraws = 6;
    private const int AssistedDraws = 30;

    public static string LabelsForOnePercent()
    {
        var needed = PoolTable.Measure("Labels for 1%", pool =>
        {
            var (random, randomAssisted) = Needed(pool, SelectionMethod.Uniform);
            var (chosen, chosenAssisted) = Needed(pool, SelectionMethod.Pivotal);
            return new LabelsNeeded(random, randomAssisted, chosen, chosenAssisted);
        });
        SavingsPlot.Save(needed, Repository.PathOf("docs/savings.png"));
        string table = PoolTable.Of(["n", "d", "Random", "Random, assisted", "Chosen", "Chosen, assisted", "Random ÷ chosen", "Random ÷ chosen, assisted"], needed, (pool, labels) =>
        [
            $"{pool.Rows.Length:N0}", pool.Rank, $"{labels.Random:N0}", $"{labels.RandomAssisted:N0}", $"{labels.Chosen:N0}", $"{labels.ChosenAssisted:N0}",
            $"{labels.Random / labels.Chosen:0.0}", $"{labels.Random / labels.ChosenAssisted:0.0}",
        ]);
        string Gain(Func<LabelsNeeded, double> ratio) => PoolTable.MedianAndRange(needed.Values.Select(ratio), "0.0");
        double unseen = needed.ExceptBy(PublicPool.DesignNames, pool => pool.Key).Select(pool => pool.Value.Random / pool.Value.Chosen).Median();
        return $"""
            ## How many labels does 1% take?

            ![The labels that random rows need, as a multiple of ours, on twenty public pools](savings.png)

            {table}

            As a median with its range, random rows need **{Gain(n => n.Random / n.Chosen)}** times the labels of chosen rows, and
            **{Gain(n => n.Random / n.ChosenAssisted)}** times those of chosen rows with the assisted fit. Assistance alone is worth
            {Gain(n => n.Random / n.RandomAssisted)} on random rows, and {Gain(n => n.Chosen / n.ChosenAssisted)} on chosen ones. `Pivotal` was designed on
            {string.Join(", ", PublicPool.DesignNames.Order())}; on the other thirteen, choosing alone is worth {unseen:0.0}.

            Random is `Uniform` and chosen is `Pivotal`. A plain figure is where a curve of {Draws} draws a point reaches a mean excess of 1%.
            An assisted one scales that curve by assisted ÷ plain over {AssistedDraws} draws near the crossing. The mean of random rows is
            heavy-tailed, so both of their columns move with the seed, and a random draw that misses a rare category is repaired.
            """;
    }

    private static (double Plain, double Assisted) Needed(PublicPool pool, SelectionMethod method)
    {
        var options = new LearningCurveOptions { Methods = [method], Repetitions = Draws, HeldOutFraction = 0, Seed = 0 };
        LearningCurve Curve(IEnumerable<LabelBudget> some, int draws) =>
            new MLContext().Regression.LearningCurve(pool.View(), options with { Budgets = [.. some], Repetitions = draws });

        // A rough curve finds the stretch that is worth many draws.
        IEnumerable<int> sizes = Enumerable.Range(0, 40).Select(step => (int)(5 * pool.Rank * Math.Pow(2, step / 2.0))).TakeWhile(size => size < pool.Rows.Length);
        long rough = Curve([.. sizes.Select(LabelBudget.Rows), LabelBudget.Fraction(1)], 20).LabelsNeeded(method, Target).Value;
        LearningCurve curve = Curve([.. sizes.Where(size => size > rough / 12 && size < 4 * rough).Select(LabelBudget.Rows), LabelBudget.Fraction(1)], Draws);
        long Crossing(double ratio) => curve.LabelsNeeded(method, Target / ratio).Value;

        var assisted = new Measurements(pool) { Fit = new() { Assisted = true } };
        long near = Crossing(assisted.CorrectedOverPlain((int)(Crossing(1) * 0.7), PilotDraws, method));
        return (Crossing(1), Crossing(assisted.CorrectedOverPlain((int)near, AssistedDraws, method)));
    }
}
