namespace LabelEfficient.ML.Regression;

/// <summary>
/// What can be said of labels from their values alone: which are far from the rest, and which look like a code for "none".
/// </summary>
internal sealed class LabelCodes
{
    // In distances from the median that take in four labels of five.
    private const double Wild = 12;

    private readonly double _median;
    private readonly double _spread;
    private readonly double _lowest;
    private readonly double _highest;
    private readonly double _mean;
    private readonly bool _hasManyZeros;

    /// <param name="labels">A fair sample of them.</param>
    public LabelCodes(double[] labels)
    {
        double[] plain = Array.FindAll(labels, label => label != 0 && !IsNines(label)) is { Length: > 4 } enough ? enough : labels;
        _median = Quantile(plain, 0.5);
        _spread = Quantile(plain.Select(label => Math.Abs(label - _median)), 0.8);
        double[] tame = Array.FindAll(plain, label => !IsFar(label));
        (_lowest, _highest) = (tame.Min(), tame.Max());
        bool oneSign = _lowest > 0 || _highest < 0;
        int zeros = labels.Count(label => label == 0);
        HasStrayZeros = oneSign && zeros >= 2;
        _hasManyZeros = zeros >= Math.Max(5, 0.03 * labels.Length);
        _mean = tame.Average();
    }

    /// <summary>Whether several labels are 0, and all the others lie to one side.</summary>
    public bool HasStrayZeros { get; }

    public static double Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[(int)(share * (sorted.Length - 1))];
    }

    public bool IsFar(double label) => _spread > 0 && Math.Abs(label - _median) > Wild * _spread;

    /// <summary>A run of nines that has another sign than all the rest, or lies well beyond them.</summary>
    public bool IsCode(double label)
    {
        double beyond = Math.Max(_lowest - label, label - _highest);
        return beyond > 0 && IsNines(label) && ((label < 0 && _lowest >= 0) || beyond > Math.Max(2 * _spread, Math.Abs(label) / 4));
    }

    /// <summary>True zeros fall where the fit is low, or next to other small labels. Blanks fall anywhere.</summary>
    /// <param name="predicted">What a fit on the other rows predicts for the stray zeros, on average and in size.</param>
    /// <param name="noise">That fit's usual error.</param>
    public bool ZerosAreBlanks(double predicted, double noise)
    {
        bool standApart = Math.Min(Math.Abs(_lowest), Math.Abs(_highest)) >= 0.05 * Math.Abs(_median);
        bool fallAnywhere = _hasManyZeros && predicted >= 0.7 * Math.Abs(_mean);
        return predicted > noise * (fallAnywhere ? 1 : standApart ? 1.5 : 3);
    }

    private static bool IsNines(double label) =>
        Math.Abs(label) is >= 99 and < 1e15 and var size && Math.Log10(Math.Floor(size) + 1) is var digits && double.IsInteger(digits);
}
