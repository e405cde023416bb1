namespace LabelEfficient.ML.Tool.Columns;

/// <summary>A cell to point at in a message.</summary>
internal sealed record CellExample(long Line, string Text);

/// <summary>What a column's cells come to when they are read in one spelling.</summary>
internal sealed class Tally
{
    public long Count { get; private set; }

    public double Sum { get; private set; }

    public double Min { get; private set; } = double.PositiveInfinity;

    public double Max { get; private set; } = double.NegativeInfinity;

    public double Last { get; private set; }

    public bool AllWhole { get; private set; } = true;

    /// <summary>Whether each value is one more than the value before.</summary>
    public bool Counts { get; private set; } = true;

    public CellExample? FirstFailure { get; private set; }

    public void Add(double value, long line, ReadOnlySpan<char> cell)
    {
        if (double.IsNaN(value))
        {
            FirstFailure ??= new CellExample(line, cell.ToString());
            return;
        }

        Counts &= Count == 0 || value == Last + 1;
        AllWhole &= double.IsInteger(value);
        Count++;
        Sum += value;
        Min = Math.Min(Min, value);
        Max = Math.Max(Max, value);
        Last = value;
    }
}
