using LabelEfficient.ML.Tool.Faults;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>A cell to point at in a message.</summary>
internal sealed record CellExample(Place Place, string Text);

/// <summary>What a column's cells come to when they are read in one spelling.</summary>
internal sealed class Tally
{
    // The sum is kept in two parts, so that it does not depend on where the blocks end.
    private double _sum;
    private double _sumError;

    public long Count { get; private set; }

    public double Sum => double.IsFinite(_sumError) ? _sum + _sumError : _sum;

    public double Mean => Math.Clamp(Sum / Count, Min, Max);

    public double Min { get; private set; } = double.PositiveInfinity;

    public double Max { get; private set; } = double.NegativeInfinity;

    public double First { get; private set; }

    /// <summary>The value that first appeared last, in the last block that has any.</summary>
    public double Last { get; private set; }

    public bool AllWhole { get; private set; } = true;

    /// <summary>Whether each value is one more than the value before.</summary>
    public bool Counts { get; private set; } = true;

    public Extremes Largest { get; } = new();

    /// <summary>The smallest values, with their signs changed.</summary>
    public Extremes Smallest { get; } = new();

    public CellExample? FirstFailure { get; set; }

    /// <summary>The first failure that is not among the column's <see cref="StrayWords"/>.</summary>
    public CellExample? FirstFailureButWords { get; set; }

    /// <summary>Adds the value of a block's next code, which this many of its rows have.</summary>
    public void Add(double value, int rows)
    {
        Counts &= rows == 1 && (Count == 0 || value == Last + 1);
        AllWhole &= double.IsInteger(value);
        First = Count == 0 ? value : First;
        Count += rows;
        double product = value * rows;
        AddToSum(product, rows == 1 ? 0 : Math.FusedMultiplyAdd(value, rows, -product));
        Min = Math.Min(Min, value);
        Max = Math.Max(Max, value);
        Largest.Add(value, rows);
        Smallest.Add(-value, rows);
        Last = value;
    }

    public void Append(Tally later)
    {
        FirstFailure ??= later.FirstFailure;
        FirstFailureButWords ??= later.FirstFailureButWords;
        if (later.Count == 0)
        {
            return;
        }

        Counts &= later.Counts && (Count == 0 || later.First == Last + 1);
        AllWhole &= later.AllWhole;
        First = Count == 0 ? later.First : First;
        Count += later.Count;
        AddToSum(later._sum, later._sumError);
        Min = Math.Min(Min, later.Min);
        Max = Math.Max(Max, later.Max);
        Largest.Append(later.Largest);
        Smallest.Append(later.Smallest);
        Last = later.Last;
    }

    private void AddToSum(double value, double error)
    {
        double sum = _sum + value;
        double taken = sum - _sum;
        _sumError += (_sum - (sum - taken)) + (value - taken) + error;
        _sum = sum;
    }
}
