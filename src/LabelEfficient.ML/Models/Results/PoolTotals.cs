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

    /// <summary>The squared margin goes about as 1/m - 1/n.</summary>
    public long LabelsFor(double margin, long labels) => Margin <= margin ? labels
        : (long)Math.Min(Math.Round(Rows), Math.Ceiling(Rows / (1 + (((Rows / labels) - 1) * Math.Pow(margin / Margin, 2)))));
}
