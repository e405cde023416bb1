using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>From a total and the labels' parts in its error to a figure with a range, for the pool or a group.</summary>
internal sealed class Totaller
{
    /// <summary>Of the labels that were left to chance, for any range; and of all kinds, for a group's.</summary>
    public const int FewestDrawn = 3, FewestInGroup = 10;

    private readonly double[] _labels;
    private readonly Standing[] _rows;
    private readonly int[] _used;
    private readonly Differences? _differences;
    private readonly double _usualError;
    private readonly bool _isShare, _vary;

    /// <param name="labels">As they were given.</param>
    /// <param name="rows">What each counts for.</param>
    /// <param name="known">What else is known of them.</param>
    public Totaller(double[] labels, Standing[] rows, LabelFacts known)
    {
        (_labels, _differences, _used) = (labels, known.Differences, [.. Enumerable.Range(0, rows.Length).Where(i => rows[i].Rows > 0)]);
        _vary = _used.Any(i => labels[i] != labels[_used[0]]);

        // Rows that were chosen by size and are all 0 are an audit that found nothing. A share's errors do not grow with a size.
        _isShare = _used.All(i => labels[i] is 0 or 1) && (_used.Any(i => labels[i] == 1) || _used.All(i => rows[i].Size == 1));
        _rows = _isShare ? Array.ConvertAll(rows, row => row with { Size = 1 }) : rows;
        _usualError = SumRange.UsualError(Array.ConvertAll(_used, i => labels[i]), Array.ConvertAll(_used, i => _rows[i]), known);
    }

    /// <summary>What the ranges rest on, if the labels show next to nothing of how far off a row can be.</summary>
    public string? Assumption =>
        _used.All(i => _rows[i].Others == 0) || (_vary && (_isShare || _differences is not { AreFew: true })) ? null
        : _isShare ? "The ranges of the mean and total take the label to be 0 or 1. If it is an amount, multiply them by the largest it "
            + "can be, and allow for either sign."
        : "The ranges of the mean and total assume that the rows not seen differ by no more than "
            + (_used.All(i => _rows[i].Size == 1) ? "a usual label" : "their own size") + ", or the largest difference seen.";

    public bool HasEnoughFor(double rows) => _used.Length == rows || _used.Count(i => !_rows[i].IsCertain) >= FewestDrawn;

    /// <summary>For rows whose pool is known only through their weights, or a fit that has no intercept: the weighted mean.</summary>
    /// <param name="poolRows">Null if it is not known.</param>
    public PoolTotals ByWeights(long? poolRows)
    {
        double weight = _used.Sum(i => _rows[i].Rows), sum = _used.Sum(i => _rows[i].Rows * _labels[i]), rows = poolRows ?? weight;
        SumRange About(Func<int, double> expected) =>
            SumRange.Of(_used.Select(i => rows / weight * _rows[i].Stake * (_labels[i] - expected(i))));
        PoolTotals totals = Whole(sum / weight * rows, About(_ => sum / weight), rows, coefficients: 1);

        // The sum of the weights is itself an estimate, so a total varies as each label's weighted share of it does.
        return poolRows is not null ? totals
            : totals with { Total = Whole(sum, About(i => sum / _used.Length / _rows[i].Rows), rows, coefficients: 1).Total };
    }

    public PoolTotals Whole(double total, SumRange range, double rows, int coefficients)
    {
        Figure mean = MeanOf(_used, total, range, rows, coefficients);
        double spread = ErrorFigures.MeanSquare([.. _used.Select(i => _labels[i] - mean.Value)], [.. _used.Select(i => _rows[i].Rows)]);
        bool sawError = _vary && range.Variance > 0 && _differences is not { AreFew: true };
        double variance = sawError ? range.Variance + Math.Pow(Further(_used, range), 2) : 0;
        return new PoolTotals(mean, mean.Times(rows), rows)
        {
            RandomLabels = sawError ? (long)Math.Round(rows / ((variance / rows / spread) + 1)) : null,
            LabelsVary = _vary,
            NormalMargin = range.NormalReach / rows,
        };
    }

    /// <param name="sums">The way to total them.</param>
    /// <param name="groups">By name.</param>
    /// <param name="whole">The groups' totals add up to it: each takes its share of any difference.</param>
    public GroupTotal[] ByGroup(PoolSums sums, SortedDictionary<string, Group> groups, PoolTotals whole)
    {
        Group[] all = [.. groups.Values];
        var groupOf = new int[_labels.Length];
        for (int k = 0; k < all.Length; k++)
        {
            all[k].Chosen.ForEach(slot => groupOf[slot] = k);
        }

        (double Total, SumRange Range)[] found = sums.Sum(all, groupOf);
        double shift = (whole.Total.Value - found.Sum(sum => sum.Total)) / whole.Rows;
        return [.. groups.Select((group, k) =>
        {
            (int[] own, long rows) = ([.. all[k].Chosen.Select(slot => (int)slot).Where(i => _rows[i].Rows > 0)], all[k].Rows);
            bool isKnown = own.Length == rows || (own.Length >= FewestInGroup && own.Count(i => !_rows[i].IsCertain) >= FewestDrawn);
            Figure? mean = isKnown ? MeanOf(own, found[k].Total + (shift * rows), found[k].Range, rows, sums.Coefficients) : null;

            // A count in one group cannot be more than the pool's, and so neither can either end of its range.
            return new GroupTotal(group.Key, rows, own.Length, mean is null || !_isShare || own.Length == rows ? mean : new(
                mean.Value, Math.Min(mean.Lower, whole.Total.Lower / rows), Math.Clamp(whole.Total.Upper / rows, mean.Value, mean.Upper)));
        })];
    }

    private Figure MeanOf(int[] own, double total, SumRange range, double rows, int coefficients)
    {
        double seen = own.Sum(i => _labels[i]);
        if (own.Length == rows || own.All(i => _rows[i].Others == 0))
        {
            return new(seen / rows, seen / rows, seen / rows);
        }

        double further = Further(own, range), most = _isShare ? StandsFor(own) : double.PositiveInfinity;
        double freedom = own.Length * (1 - ((double)coefficients / _used.Length));

        // Only a share has limits that the labels in hand make certain. An amount may have either sign.
        (double floor, double ceiling) = _isShare ? (seen, rows - own.Length + seen) : (double.MinValue, double.MaxValue);
        double Limited(double value) => Math.Max(floor, Math.Min(value, ceiling)) / rows;
        total = Math.Abs(total - seen) < 1e-10 * rows * _usualError * own.Min(i => _rows[i].Size) ? seen : total;
        (double below, double above) = (range.Below(further, freedom, most), range.Above(further, freedom, most));
        return new(Limited(total), Limited(total - below), Limited(total + above));
    }

    // The supposed label stands for as much as one of these does on average, or is the largest row that was asked for in vain.
    private double Further(int[] own, SumRange range)
    {
        // A fit that follows other rows leaves every label a residual, even where all are alike. Those are no evidence of error.
        double[] drawn = [.. own.Where(i => !_rows[i].IsCertain).Select(i => _labels[i])];
        double usual = Quantiles.Lower(drawn.DefaultIfEmpty(), 0.5);
        int? breakRule = own.Length == _used.Length ? _differences?.Count : _differences?.Rows.Intersect(own.Select(i => (long)i)).Count();
        double restsOn = Math.Min(range.RestsOn, Math.Min(drawn.Count(label => label != usual), breakRule ?? int.MaxValue));
        double unanswered = _rows.Where(row => row is { Rows: 0, IsCertain: true, Size: not 1 }).Select(row => row.Size).Append(0).Max();
        return SumRange.Faded(Math.Max(StandsFor(own), unanswered) * _usualError, restsOn);
    }

    private double StandsFor(int[] own) => own.Sum(i => Math.Pow(_rows[i].Others, 2) * _rows[i].Size) / own.Sum(i => _rows[i].Others);
}
