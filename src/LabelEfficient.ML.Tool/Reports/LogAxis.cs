namespace LabelEfficient.ML.Tool.Reports;

/// <summary>A logarithmic axis that spans some positive values. Positions on it are their base-10 logarithms.</summary>
internal sealed class LogAxis
{
    private const int MostTicks = 10;

    public LogAxis(string title, IEnumerable<double> values, Func<double, string> format)
    {
        double[] positions = [.. values.Select(Math.Log10).Where(double.IsFinite).DefaultIfEmpty()];
        double margin = Math.Max(0.03 * (positions.Max() - positions.Min()), 0.02);
        (Title, Low, High) = (title, positions.Min() - margin, positions.Max() + margin);

        double[][] multiples = [[1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9], [1, 2, 5], [1]];
        double[] ticks = High - Low < 0.5
            ? EvenValues()
            : multiples.Select(RoundValues).FirstOrDefault(candidate => candidate.Length <= MostTicks) ?? RoundValues([1]);
        int stride = Math.Max(1, (ticks.Length + MostTicks - 1) / MostTicks);
        Ticks = [.. ticks.Where((_, i) => i % stride == 0).Select(value => (Math.Log10(value), format(value)))];
    }

    public string Title { get; }

    public double Low { get; }

    public double High { get; }

    public IReadOnlyList<(double Position, string Text)> Ticks { get; }

    // Over a short range the axis is nearly linear, and too few round multiples fall on it.
    private double[] EvenValues()
    {
        (double from, double to) = (Math.Pow(10, Low), Math.Pow(10, High));
        double step = Math.Pow(10, Math.Floor(Math.Log10((to - from) / 2)));
        return [.. Enumerable.Range(0, 21).Select(i => (Math.Ceiling(from / step) + i) * step).Where(value => value <= to)];
    }

    private double[] RoundValues(double[] multiples) =>
    [
        .. Enumerable.Range((int)Math.Floor(Low), (int)(High - Low) + 2)
            .SelectMany(power => multiples.Select(multiple => multiple * Math.Pow(10, power)))
            .Where(value => Math.Log10(value) >= Low && Math.Log10(value) <= High),
    ];
}
