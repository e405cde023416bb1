using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Statistics;

/// <summary>
/// Where most labels follow a rule exactly, the rows that break it. All that is known of the error rests on those, and if they
/// are few, the rows that were not labelled may hold any amount of it.
/// </summary>
/// <param name="Rule">Ends the sentence "The other labels …".</param>
/// <param name="Rows">Those that break it and were left to chance, by their positions among the fit's rows.</param>
internal sealed record Differences(string Rule, long[] Rows)
{
    /// <summary>The fewest errors whose usual size is known well enough to bound an excess by, or to judge another error by.</summary>
    public const int Enough = 10;

    // Of the labels' deviation. A price that is worked out and then rounded to cents still follows its rule.
    private const double Rounding = 1e-4;

    /// <summary>Those that break it and were sure to be labelled.</summary>
    public long[] CertainRows { get; private init; } = [];

    public int Count => Rows.Length;

    public bool AreFew => Count < Enough;

    public static Differences? Fewest(params Differences?[] candidates) => candidates.MinBy(one => one?.Count);

    /// <summary>Null if the labels follow no rule.</summary>
    public static Differences? Find(HeldLabels held)
    {
        double usual = Quantiles.Lower(held.Rows.Where(row => !row.IsCertain).Select(row => row.Label).DefaultIfEmpty(), 0.5);
        Differences? Of(string rule, IEnumerable<bool>? differ) =>
            differ is null ? null : Among(rule, differ.Zip(held.Rows, (differs, row) => (row.Position, differs, row.IsCertain)));
        return Fewest(
            Of(Invariant($"are {usual}"), held.Labels.Select(label => label != usual)),
            Of("follow from the features exactly", OffExactLine(held)));
    }

    /// <summary>Null unless most rows follow the rule. One that was sure to be labelled says nothing of the others.</summary>
    public static Differences? Among(string rule, IEnumerable<(long Position, bool Differs, bool IsCertain)> rows)
    {
        ILookup<(bool, bool), long> kinds = rows.ToLookup(row => (row.IsCertain, row.Differs), row => row.Position);
        long[] drawn = [.. kinds[(false, true)]];
        return drawn.Length < kinds[(false, false)].Count() ? new(rule, drawn) { CertainRows = [.. kinds[(true, true)]] } : null;
    }

    /// <param name="labels">How many there are.</param>
    public string Describe(long labels) => Count == 0
        ? Invariant($"All {labels:N0} labels {Rule}. None differs, so up to about {Math.Min(1, 3.0 / labels):0.##%} of the other rows ")
            + "may, by any amount. So there is no bound."
        : Invariant($"All but {Count} of the {labels:N0} labels {Rule}. So few say little of the rows without labels, and ")
            + Invariant($"there is no bound until {Enough} differ.");

    // Sets the worst quarter aside and fits the rest, for as long as that leaves under a quarter of the error.
    private static IEnumerable<bool>? OffExactLine(HeldLabels held)
    {
        int count = held.Labels.Length, spare = Math.Min(((count - held.Rank) / 2) - 1, Math.Max(Enough - 1, count / 4));
        int[] aside = [];
        for (double before = double.NaN; spare >= 0;)
        {
            double[] gaps = Array.ConvertAll(held.Without(aside), row => Math.Abs(row.Error ?? 0));
            int[] order = [.. Enumerable.Range(0, count).OrderByDescending(i => gaps[i])], kept = order[spare..];
            double mean = kept.Average(i => held.Labels[i]), left = kept.Sum(i => gaps[i] * gaps[i]);
            double rounding = (Rounding * Math.Sqrt(kept.Average(i => Math.Pow(held.Labels[i] - mean, 2)))) + (1e-12 * Math.Abs(mean));
            if (Math.Sqrt(left / kept.Length) * Suspects.Wild <= rounding)
            {
                return gaps.Select(gap => gap > rounding);
            }

            if (!(4 * left < (double.IsNaN(before) ? Vectors.SquaredNorm(gaps) : 2 * before)))
            {
                break;
            }

            (before, aside) = (left, order[..spare]);
        }

        return null;
    }
}
