namespace LabelEfficient.ML.Tool.Reports;

/// <summary>An axis that spans some values. Positions on a logarithmic one are their base-10 logarithms.</summary>
internal sealed class Axis
{
    private const int MostTicks = 10;

    private readonly bool _isLogarithmic;
    private readonly double _low;
    private readonly double _high;

    public Axis(string title, IEnumerable<double> values, Func<double, string> format, bool isLogarithmic = true)
    {
        _isLogarithmic = isLogarithmic;
        double[] positions = [.. values.Select(PositionOf).Where(double.IsFinite).DefaultIfEmpty()];
        double span = positions.Max() - positions.Min();
        double margin = Math.Max(0.03 * span, isLogarithmic ? 0.02 : span > 0 ? 0 : 1 + Math.Abs(positions[0]));
        (Title, _low, _high) = (title, positions.Min() - margin, positions.Max() + margin);

        // Over a short range a logarithmic axis is nearly linear, and too few round multiples fall on it.
        double[][] multiples = [[1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9], [1, 2, 5], [1]];
        double[] ticks = !isLogarithmic ? EvenValues(_low, _high)
            : _high - _low < 0.5 ? EvenValues(Math.Pow(10, _low), Math.Pow(10, _high))
            : multiples.Select(RoundValues).FirstOrDefault(candidate => candidate.Length <= MostTicks) ?? RoundValues([1]);
        int stride = Math.Max(1, (ticks.Length + MostTicks - 1) / MostTicks);
        Ticks = [.. ticks.Where((_, i) => i % stride == 0).Select(value => (value, format(value)))];
    }

    public string Title { get; }

    public IReadOnlyList<(double Value, string Text)> Ticks { get; }

    /// <summary>From 0 at the axis's start to 1 at its end.</summary>
    public double ShareOf(double value) => (PositionOf(value) - _low) / (_high - _low);

    private static double[] EvenValues(double from, double to)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10((to - from) / MostTicks)));
        double[] steps = [decade, 2 * decade, 5 * decade, 10 * decade];
        double step = Array.Find(steps, candidate => (to - from) / candidate <= MostTicks);
        return [.. Enumerable.Range(0, MostTicks + 1).Select(i => (Math.Ceiling(from / step) + i) * step).Where(value => value <= to)];
    }

    private double PositionOf(double value) => _isLogarithmic ? Math.Log10(value) : value;

    private double[] RoundValues(double[] multiples) =>
    [
        .. Enumerable.Range((int)Math.Floor(_low), (int)(_high - _low) + 2)
            .SelectMany(power => multiples.Select(multiple => multiple * Math.Pow(10, power)))
            .Where(value => ShareOf(value) is >= 0 and <= 1),
    ];
}
