using LabelEfficient.ML.Numerics;
using MathNet.Numerics.Distributions;

namespace LabelEfficient.ML.Statistics;

/// <summary>
/// The one rule for the range of a sum: a total, a share or a mean squared error. Each label has a part in the sum's error. We suppose
/// one more label, as far out as any could well have been, and read the limit from the skewed distribution that has the first three
/// moments of all those parts. It is no theorem, since nothing can bound an amount that might be any size.
/// </summary>
/// <remarks>
/// Fay and Feuer (1997), "Confidence intervals for directly standardized rates: a method based on the gamma distribution", carried over
/// to parts of either sign. For a count it gives Poisson's exact limit.
/// </remarks>
internal sealed class SumRange
{
    private const double Confidence = 0.95;

    private static readonly double NormalLimit = Normal.InvCDF(0, 1, (1 + Confidence) / 2);

    // Sums of powers of the parts, in units of the largest so that none overflows.
    private double _unit, _squares, _cubes, _fourths;
    private double _lowest, _highest;
    private long _count;

    /// <summary>Variance that comes from no label, as that of a sum over a sample of the pool does.</summary>
    public double FurtherVariance { get; set; }

    public double Variance => (_unit * _unit * _squares) + FurtherVariance;

    /// <summary>What the range's reach comes to as the labels grow many.</summary>
    public double NormalReach => NormalLimit * Math.Sqrt(Variance);

    /// <summary>The number of labels that the error rests on, (Σe²)² / Σe⁴: k equal parts among zeros give k.</summary>
    public double RestsOn => _unit > 0 ? _squares * _squares / _fourths : 0;

    public static SumRange Of(IEnumerable<double> parts)
    {
        var range = new SumRange();
        foreach (double part in parts)
        {
            range.Add(part);
        }

        return range;
    }

    /// <summary>The size of the values that make up most of a sum, Σx²/Σ|x|. Zeros do not lower it.</summary>
    public static double UsualSize(IEnumerable<double> values) =>
        values.Sum(Math.Abs) is > 0 and var sum ? values.Sum(value => value * value) / sum : 0;

    /// <summary>
    /// How far off a label could well be: by the labels' usual distance from their median, so that adding a constant to noisy labels
    /// widens nothing. Where most follow a rule exactly, one that breaks it may be wrong by its whole size. If all are 0, that is 1.
    /// </summary>
    /// <param name="labels">Each is measured in its row's <see cref="Standing.Size"/>.</param>
    /// <param name="rows">What each counts for.</param>
    /// <param name="known">What else is known of them.</param>
    public static double UsualError(double[] labels, Standing[] rows, LabelFacts known)
    {
        double[] values = [.. labels.Zip(rows, (label, row) => label / row.Size)];
        double median = Quantiles.Lower(values, 0.5);
        double[] distances = Array.ConvertAll(values, value => Math.Abs(value - median));

        // The same ratio for an estimate over the whole pool, whose largest rows may have no label.
        double mean = distances.Zip(rows, (distance, row) => distance * row.Rows).Sum() / rows.Sum(row => row.Rows);
        double usual = mean > 0 ? Math.Max(UsualSize(distances), known.VarianceOfEstimates / mean) : 0;
        usual = known.Differences is null && usual > 0 ? usual : Math.Max(usual, Math.Abs(median));
        return usual > 0 ? usual : 1;
    }

    /// <summary>What a label that is off by a usual error would add, faded as the error comes to rest on more labels.</summary>
    public static double Faded(double part, double restsOn) => part / (1 + restsOn);

    public void Add(double part)
    {
        if (Math.Abs(part) > _unit)
        {
            double shrink = _unit / Math.Abs(part), square = shrink * shrink;
            (_unit, _squares, _cubes, _fourths) = (Math.Abs(part), _squares * square, _cubes * square * shrink, _fourths * square * square);
        }

        double own = part == 0 ? 0 : part / _unit;
        (_squares, _cubes, _fourths) = (_squares + (own * own), _cubes + (own * own * own), _fourths + (own * own * own * own));
        (_lowest, _highest, _count) = (Math.Min(_lowest, part), Math.Max(_highest, part), _count + 1);
    }

    /// <summary>How far below its estimate the sum may lie.</summary>
    /// <param name="further">How much the supposed label adds, beyond the largest part that was seen in that direction.</param>
    /// <param name="freedom">The labels, less the coefficients that were fitted to them.</param>
    /// <param name="most">The most that it can add, if the labels have limits.</param>
    public double Below(double further, double freedom, double most = double.PositiveInfinity) => Reach(-1, further, freedom, most);

    /// <summary>How far above, in the same way.</summary>
    public double Above(double further, double freedom, double most = double.PositiveInfinity) => Reach(1, further, freedom, most);

    // The upper limit of Pearson's type III, a gamma distribution of mean 0 and variance 1. Near the normal, its expansion is exact.
    private static double Limit(double skew)
    {
        double shape = 4 / (skew * skew);
        return shape > 1e4 ? NormalLimit + (skew * ((NormalLimit * NormalLimit) - 1) / 6)
            : (Gamma.InvCDF(shape, 1, (1 + (Math.Sign(skew) * Confidence)) / 2) - shape) * skew / 2;
    }

    private double Reach(int direction, double further, double freedom, double most)
    {
        // Where every label has a like part in the error, one more like the largest is nothing new.
        double largest = direction > 0 ? _highest : -_lowest;
        double supposed = Math.Min(further + (largest * (1 - (RestsOn / Math.Max(1, _count)))), Math.Max(most, largest));
        double deviation = Math.Sqrt(Variance + (supposed * supposed));
        if (!(deviation > 0 && double.IsFinite(deviation)))
        {
            return deviation;
        }

        // The variance is estimated from the same parts, which doubles their skew and calls for Student's t.
        double skew = 2 * ((direction * _cubes * Math.Pow(_unit / deviation, 3)) + Math.Pow(supposed / deviation, 3));
        return supposed + (deviation * Limit(skew) * Uncertainty.Reach(Confidence, Math.Max(2, freedom)) / NormalLimit);
    }
}

/// <summary>What is known of how far off a label could be, beyond the labels' own values.</summary>
/// <param name="Differences">From a rule that most labels follow exactly; null if there is none.</param>
/// <param name="VarianceOfEstimates">Over the whole pool, of what any estimates say of the label and the features do not.</param>
internal readonly record struct LabelFacts(Differences? Differences, double VarianceOfEstimates = 0);
