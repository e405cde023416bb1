using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>A labelled row beside the fit's prediction for it.</summary>
/// <param name="Index">Its 0-based position in the pool.</param>
/// <param name="Weight">How many rows of the pool it stands for.</param>
internal readonly record struct LabelledRow(long Index, double Label, double Score, double Weight)
{
    public double Error => Label - Score;

    public static LabelledRow[] Of(
        Pool pool, RowSelection selection, LeastSquaresSolution solution, IReadOnlyDictionary<long, double> labels, Work work)
    {
        (long Index, double Weight)[] rows = [.. selection.RowIndices.Zip(selection.Weights).Where(row => labels.ContainsKey(row.First))];
        double Score(double[] features) => solution.Bias + features.Zip(solution.Weights, (value, weight) => value * weight).Sum();
        IEnumerable<double> scores = pool.FeaturesAt(rows.Select(row => row.Index), work).Select(Score);
        return [.. rows.Zip(scores, (row, score) => new LabelledRow(row.Index, labels[row.Index], score, row.Weight))];
    }
}
