using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>A draw whose labels have come back: all that a kind of fit is given.</summary>
/// <param name="Draw">The chosen rows.</param>
/// <param name="Method">How they were chosen.</param>
/// <param name="Rows">Their features.</param>
/// <param name="Labels">One for each; NaN where there is none.</param>
/// <param name="Basis">The basis of the whole pool.</param>
/// <param name="Pool">Runs passes over the whole pool.</param>
/// <param name="Random">For the fit's own random choices.</param>
internal sealed record LabelledDraw(
    Draw Draw, SelectionMethod Method, IFeatureRows Rows, double[] Labels, Basis Basis, IFitPool Pool, SplitMix Random)
{
    /// <summary>For each row, the round that asked for it: one of the constants of <see cref="AnswerRates"/>.</summary>
    public int[] Rounds { get; init; } = Array.ConvertAll(Labels, _ => AnswerRates.Latest);

    public Cores Cores => Rows.Cores;

    /// <summary>A draw with no excess to expect took every row that matters. In it, as in one by size, no rows competed.</summary>
    public SelectionMethod Design => Draw.ExpectedExcess == 0 || Draw.Sizes is not null ? SelectionMethod.Uniform : Method;

    /// <summary>False if every label was had beforehand, and other rows of the pool have none.</summary>
    public bool DrawnAny => Labels.Length == Basis.Count || DrawnLabels(Weighed([])) > 0;

    /// <summary>For the weights of <see cref="Weighed"/>. Where every row was chosen, only the blanks are left to chance.</summary>
    public Weighting Weighting => new(Design, 1)
    {
        Chances = Labels.Length == Basis.Count ? null : Array.ConvertAll(Draw.Weights, weight => Designs.Weighs(Design) ? 1 / weight : 0),
        Sizes = Draw.Sizes is { } sizes ? Array.ConvertAll(sizes.Amounts, sizes.Design.SizeOf) : null,
    };

    public int Missing => Labels.Count(double.IsNaN);

    /// <summary>The rows, weighted for the chance of being chosen and answered. Those left out, and those alone, weigh nothing.</summary>
    public Sample Weighed(long[] leftOut) => new(Rows, Draw.Rows, Labels, AnswerRates.Weights(Draw, Rounds, Labels, leftOut));

    /// <summary>
    /// As <see cref="Weighed"/>, with each weight the number of pool rows that a row stands for, even for an unweighted design.
    /// </summary>
    public Sample StandingForPool(long[] leftOut)
    {
        Sample sample = Weighed(leftOut);
        double scale = Designs.Weighs(Design) ? 1 : (double)Basis.Count / Labels.Length;
        return sample with { Weights = Array.ConvertAll(sample.Weights, weight => scale * weight) };
    }

    /// <summary>The rows that were appended since the first round; null if there are none. Old rows' labels say nothing of them.</summary>
    public NewRows? NewRows(Sample sample)
    {
        long first = Draw.Stages.Select(stage => stage.PoolSize).Where(size => size < Basis.Count).DefaultIfEmpty(-1).Max();
        int[] asked = [.. Enumerable.Range(0, Labels.Length).Where(i => Draw.Rows[i] >= first && sample.Weights[i] > 0)];
        return first < 0 ? null : new(Basis.Count - first, asked.Length, asked.Count(i => !double.IsNaN(Labels[i])));
    }

    /// <summary>How many of the sample's labels were not had beforehand.</summary>
    public int DrawnLabels(Sample sample) => sample.Answered().Count(i => Rounds[i] != AnswerRates.Given);
}

/// <summary>How many rows were appended to a pool, and of those how many were asked for, and have labels.</summary>
internal sealed record NewRows(long Count, int Asked, int Answered)
{
    /// <summary>Whether half or more of those that were asked for have labels.</summary>
    public bool IsReached => 2 * Answered >= Asked;
}
