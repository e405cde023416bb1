namespace LabelEfficient.ML.Models;

/// <summary>What the labels say of their mean and total over the pool.</summary>
/// <param name="Mean">With its range.</param>
/// <param name="Total">With its range.</param>
/// <param name="Rows">How many rows they are for.</param>
internal sealed record PoolTotals(Figure Mean, Figure Total, double Rows)
{
    /// <summary>How many random labels a plain average needs to be as sure. Null if no sampling error was seen.</summary>
    public long? RandomLabels { get; init; }

    /// <summary>False if the labels are all the same, and so say nothing of the size of any that is not.</summary>
    public bool LabelsVary { get; init; }

    public GroupTotal[] Groups { get; init; } = [];

    /// <summary>The distance from the mean to the farther end of its range.</summary>
    public double Margin => Math.Max(Mean.Upper - Mean.Value, Mean.Value - Mean.Lower);

    /// <summary>The margin of a normal range, from the variance alone.</summary>
    public double NormalMargin { get; init; }

    /// <summary>The normal margin goes as the root of 1/m - 1/n. The rest, for a label not seen, goes as that itself.</summary>
    public long LabelsFor(double margin, long labels)
    {
        double normal = Math.Min(NormalMargin, Margin);
        double root = 2 * margin / (normal + Math.Sqrt((normal * normal) + (4 * (Margin - normal) * margin)));
        double needed = Rows / (1 + (((Rows / labels) - 1) * root * root));
        return Margin <= margin ? labels : (long)Math.Min(Math.Round(Rows), Math.Ceiling(needed));
    }
}
