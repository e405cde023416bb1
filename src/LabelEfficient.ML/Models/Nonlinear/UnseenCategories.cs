namespace LabelEfficient.ML.Models;

/// <summary>The share of the pool whose category has no label is about that of the labels that are alone in theirs.</summary>
/// <remarks>Good (1953), "The population frequencies of species and the estimation of population parameters".</remarks>
internal static class UnseenCategories
{
    // Fewer rows than a 95% interval misses anyway need no word.
    private const double WorthSaying = 0.05;

    /// <summary>Null if they are few. Where most values are new, the labels themselves are a fair sample of new ones.</summary>
    public static string? Describe(TrainingSet set)
    {
        double ShareAlone(int column) => Enumerable.Range(0, set.Count).GroupBy(row => set.Texts[row][column])
            .Where(rows => !rows.Skip(1).Any()).Sum(rows => set.Weights[rows.First()]) / set.Weights.Sum();
        double share = Enumerable.Range(0, set.Vocabulary.Columns).Where(set.Vocabulary.HoldsCategories).Select(ShareAlone)
            .Where(alone => 2 * alone < 1).DefaultIfEmpty().Max();
        return share < WorthSaying ? null : Invariant(
            $"About {share:0%} of the rows are of a category that has no label. The stated error cannot speak for them if some rare "
            + $"categories are far from all the rest. If you know of such, label a row of each.");
    }
}
