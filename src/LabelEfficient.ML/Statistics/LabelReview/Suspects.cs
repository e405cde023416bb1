using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Statistics;

/// <summary>
/// The one review of labels. A label is wrong if it is wildly far from what the others predict for it, both as a difference and as a
/// ratio. Wrong labels can hide each other, so those that stand out at all are set aside while the others predict.
/// </summary>
/// <remarks>Judging by deletion residuals from a clean subset is from Hadi and Simonoff (1993). The thresholds are our own.</remarks>
/// <param name="Named">Ascending positions among the fit's rows.</param>
/// <param name="Doubted">Those that were set aside as far from the line, with what it predicts for each.</param>
internal sealed record Suspects(long[] Named, Dictionary<long, double> Doubted)
{
    /// <summary>In multiples of the error that nine labels in ten are within: about 4 and 10 standard deviations.</summary>
    public const double Doubtful = 2.5, Wild = 6;

    /// <summary>The share of the labels from which something is no accident.</summary>
    public const double Rare = 0.03;

    private const double Within = 0.9, AnotherUnit = 10;
    private const int MostRounds = 4;

    // More zeros than this are more often true than blanks.
    private const double MostStrayZeros = 0.15;

    public static Suspects None { get; } = new([], []);

    /// <summary>Null unless most labels follow a rule exactly.</summary>
    public Differences? Differences { get; init; }

    /// <summary>Of zeros that look like blanks, and are too many to name.</summary>
    public double? ShareOfZeros { get; init; }

    /// <param name="held">The rows to judge.</param>
    /// <param name="source">All the fit's rows, which are read again for codes if only some are held.</param>
    public static Suspects Find(HeldLabels held, ILabelledRows source)
    {
        (double[] labels, Differences? differences) = (held.Labels, Differences.Find(held));
        int[] all = [.. Enumerable.Range(0, labels.Length)];
        Func<double, bool> isCode = CodeAmong(labels[..held.Typical]);
        int[] codes = Array.FindAll(all, i => isCode(labels[i]));
        int[] apart = differences is null ? Apart(held, [.. all[..held.Typical].Except(codes)]) : [];
        bool areManyZeros = apart.All(i => labels[i] == 0) && apart.Length > MostStrayZeros * held.Typical;
        int[] odd = [.. codes, .. areManyZeros ? [] : apart], fair = [.. all[..held.Typical].Except(odd)];

        // Where most labels follow a rule, every other has a large error. Those are findings, and only their own size can tell. So it
        // is for a row that the line says nothing of. With no model to go by, a label must be twice as far out.
        HashSet<long>? findings = differences is null ? null : [.. differences.Rows, .. differences.CertainRows];
        double[] byValue = SizesByValue(labels, fair, out double[] scores);
        double[] sizes = [.. byValue.Select((size, i) => findings?.Contains(held.Rows[i].Position) == false ? 0 : size / 2)];
        int[] aside = [.. odd.Union(all.Where(i => sizes[i] > Doubtful))], judged = [];
        for (var tried = new List<int[]>(); differences is null && !tried.Exists(aside.SequenceEqual) && tried.Count < MostRounds;)
        {
            tried.Add(aside);
            HeldLabels.HeldOut[] found = held.Without(aside);
            bool areEnough = fair.Except(aside).Count() >= held.Rank + Differences.Enough;
            judged = Array.FindAll(all, i => areEnough && found[i].Error is not null);
            double usual = Usual(judged.Intersect(fair).Select(i => found[i].Error!.Value), labels);
            Array.ForEach(judged, i => (scores[i], sizes[i]) = (found[i].Score, Math.Abs(found[i].Error!.Value) / usual));
            aside = [.. odd.Union(all.Where(i => sizes[i] > Doubtful))];
        }

        // A wrong label must also move the fit by about its standard error.
        double limit = Math.Max(WildAmong(sizes, fair.Where(i => byValue[i] <= Wild)), Math.Sqrt(held.LabelsPerCoefficient) / 2);
        SortedSet<long> named = [.. odd.Union(Beyond(limit, sizes, labels, scores, fair)).Select(i => held.Rows[i].Position)];
        if (!held.IsWhole && codes.Length > 0)
        {
            source.ScanInOrder("Checking the labels", block => named.UnionWith(Enumerable.Range(0, block.Count)
                .Where(i => source.FitWeight(block, i) > 0 && isCode(source.Labels(block)[i])).Select(i => block.First + i)));
        }

        return new([.. named], aside.Intersect(judged).ToDictionary(i => held.Rows[i].Position, i => scores[i]))
        {
            Differences = differences,
            ShareOfZeros = areManyZeros ? (double)apart.Length / held.Typical : null,
        };
    }

    /// <summary>The same judgement by another model's held-out scores. The fair rows are those not named already.</summary>
    public static IEnumerable<int> WildBy(double[] labels, double[] scores, int[] fair)
    {
        double usual = Usual(fair.Select(i => labels[i] - scores[i]), labels);
        double[] sizes = [.. labels.Zip(scores, (label, score) => Math.Abs(label - score) / usual)];
        return Beyond(WildAmong(sizes, fair), sizes, labels, scores, fair);
    }

    /// <summary>The same with no model but the median: the codes, and the values past a limit. A long tail is never wild.</summary>
    public static IEnumerable<int> FarByValue(double[] values, double limit)
    {
        int[] all = [.. Enumerable.Range(0, values.Length)];
        Func<double, bool> isCode = CodeAmong(values);
        double[] sizes = SizesByValue(values, Array.FindAll(all, i => !isCode(values[i])), out double[] scores);
        IEnumerable<int> far = limit < Wild ? all.Where(i => sizes[i] > limit) : Beyond(limit, sizes, values, scores, all);
        return far.Union(all.Where(i => isCode(values[i])));
    }

    public static bool IsNines(double label) =>
        Math.Abs(label) is >= 99 and < 1e15 and var size && Math.Log10(Math.Floor(size) + 1) is var digits && double.IsInteger(digits);

    // Large errors that are not rare are the labels' own tail.
    private static double WildAmong(double[] sizes, IEnumerable<int> fair) =>
        Math.Max(Wild, 4 * Quantiles.Lower(fair.Select(i => sizes[i]).DefaultIfEmpty(), 1 - Rare));

    // Rounding is no error, however exact the other labels are.
    private static double Usual(IEnumerable<double> errors, double[] labels) => Math.Max(
        Quantiles.Lower(errors.Select(Math.Abs).DefaultIfEmpty(double.PositiveInfinity), Within),
        1e-5 * Quantiles.Lower(labels.Select(Math.Abs), Within));

    // A value that most labels share, as 0 is among claims, says nothing of the others' sizes.
    private static double[] SizesByValue(double[] labels, int[] fair, out double[] scores)
    {
        double[] values = [.. fair.Select(i => labels[i]).DefaultIfEmpty()];
        double median = Quantiles.Lower(values, 0.5);
        double shared = 2 * values.Count(value => value == median) > values.Length ? median : double.NaN;
        values = Array.FindAll(values, value => value != shared);
        double middle = values.Length > 0 ? Quantiles.Lower(values, 0.5) : median;
        double usual = Usual(values.Length < Differences.Enough ? [] : values.Select(value => value - middle), labels);
        usual = double.IsNaN(shared) ? usual : Math.Max(usual, Math.Abs(middle - shared));
        scores = Array.ConvertAll(labels, _ => middle);
        return Array.ConvertAll(labels, label => label == shared ? 0 : Math.Abs(label - middle) / usual);
    }

    // In a long tail a large difference is an ordinary ratio. A line can predict an amount near 0, so scores have a floor.
    private static IEnumerable<int> Beyond(double limit, double[] sizes, double[] labels, double[] scores, int[] fair)
    {
        int[] positive = Array.FindAll(fair, i => labels[i] > 0);
        double floor = Quantiles.Lower(positive.Select(i => labels[i]).DefaultIfEmpty(), 1 - Within);
        double Ratio(int i) => Math.Abs(Math.Log(labels[i] / Math.Max(floor, scores[i])));
        double ordinary = Doubtful * Quantiles.Lower(positive.Select(Ratio).DefaultIfEmpty(), Within);
        return Enumerable.Range(0, labels.Length).Where(i => sizes[i] > limit && !(Ratio(i) < ordinary));
    }

    // A run of nines that lies well outside all the other values, as -999 does, stands for "none".
    private static Func<double, bool> CodeAmong(double[] labels)
    {
        double[] plain = [.. labels.Where(label => !IsNines(label)).DefaultIfEmpty(double.NaN)];
        (double lowest, double highest) = (plain.Min(), plain.Max());
        return label => IsNines(label) && Math.Max(lowest - label, label - highest) > Math.Abs(label) / 4;
    }

    /// <summary>
    /// Labels in another unit, or blanks that were read as 0, may be too many to stand out. They are the fewer of two groups that lie a
    /// factor of ten apart, where the features do not foresee which rows are in which, and the others predict most across the gap.
    /// </summary>
    private static int[] Apart(HeldLabels held, int[] rows)
    {
        int sign = Quantiles.Lower(held.Labels, 0.5) < 0 ? -1 : 1;
        rows = [.. rows.OrderBy(i => sign * held.Labels[i])];
        double[] sorted = Array.ConvertAll(rows, i => sign * held.Labels[i]);

        // Any number is ten times 0. So zeros must also be many, and not the first of some counts, whose next is as common.
        bool AreCounts(int zeros, double next) =>
            2 * sorted.Count(label => label == next) >= zeros && !sorted.Any(label => label > next && label < 2 * next);
        bool IsGap(int cut) => (sorted[cut - 1], sorted[cut]) is var (low, high) && high > 0 && high >= AnotherUnit * low
            && high - low > low - sorted[0] && (low > 0 || (cut > Rare * rows.Length && !AreCounts(cut, high)));
        foreach (int cut in Enumerable.Range(0, rows.Length).Where(cut => Math.Min(cut, rows.Length - cut) > 2 && IsGap(cut)))
        {
            int[] group = 2 * cut <= rows.Length ? rows[..cut] : rows[cut..];
            var isIn = new double[held.Labels.Length];
            Array.ForEach(group, i => isIn[i] = 1);
            double[] errors = [.. held.Predict(isIn, []).Select(row => row.Error).OfType<double>()];
            bool IsAbove(double label) => 2 * sign * label > sorted[cut - 1] + sorted[cut];
            if (errors.Length >= held.Rank + Differences.Enough
                && errors.Average(error => error * error) > Within * cut * (rows.Length - cut) / rows.Length / rows.Length
                && held.Without(group) is var found
                && 2 * group.Count(i => IsAbove(found[i].Score) != IsAbove(held.Labels[i])) > group.Length)
            {
                return group;
            }
        }

        return [];
    }
}
