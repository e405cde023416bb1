using System.Runtime.CompilerServices;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>The few largest distinct values of a column, largest first, each with its number of cells.</summary>
internal sealed class Extremes
{
    private const int Most = 8;

    private (double Value, long Cells)[] _kept = [];
    private int _count;
    private double _leastAdmitted = double.NegativeInfinity;

    public ReadOnlySpan<(double Value, long Cells)> Values => _kept.AsSpan(0, _count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value, long cells)
    {
        if (value >= _leastAdmitted)
        {
            Insert(value, cells);
        }
    }

    public void Append(Extremes later)
    {
        foreach ((double value, long cells) in later.Values)
        {
            Add(value, cells);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Insert(double value, long cells)
    {
        _kept = _count == 0 ? new (double, long)[Most] : _kept;
        int place = 0;
        while (place < _count && _kept[place].Value > value)
        {
            place++;
        }

        if (place < _count && _kept[place].Value == value)
        {
            _kept[place].Cells += cells;
            return;
        }

        _count = Math.Min(Most, _count + 1);
        for (int i = _count - 1; i > place; i--)
        {
            _kept[i] = _kept[i - 1];
        }

        _kept[place] = (value, cells);
        _leastAdmitted = _count < Most ? _leastAdmitted : _kept[^1].Value;
    }
}
