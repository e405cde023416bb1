using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>The top or the bottom of a column of numbers or dates, and whether its outermost values belong with the rest.</summary>
internal sealed class ColumnEnd(ColumnProfile cells, ColumnReader reader, CellRules rules, bool isTop)
{
    private const int FewestCells = 20;
    private const double LargestWildShare = 0.05;

    // A wild value lies this many ranges of the other values beyond them. A long tail has wide gaps of its own, and needs more.
    private const double WildGap = 4;
    private const double WildGapInLongTail = 20;
    private const double DeviationsOfShortTail = 8;

    private readonly Tally _tally = cells[reader.Spelling];

    // Below, values are signed so that outwards is upwards.
    private readonly int _sign = isTop ? 1 : -1;

    public ColumnProfile Cells => cells;

    public ColumnReader Reader => reader;

    public double Value => _sign * Outer[0].Value;

    public long Count => Outer[0].Cells;

    /// <summary>Whether the outermost value looks like the -999, -200 or 9999 that stands for a blank.</summary>
    public bool IsCodeForBlank => !reader.Spelling.IsDate() && Value switch
    {
        -999 or -9999 or -99999 => !isTop && (Count > 2 || Outer[1].Value < -Value / 2),
        99 or 999 or 9999 or 99999 or 999999 or 9999999 or 99999999 or 999.9 or 9999.9 => isTop && Recurs && Outer[1].Value < Value / 2,
        _ => !isTop && Recurs && Value <= -9 && double.IsInteger(Value) && Outer[1].Value < -Value / 4,
    };

    /// <summary>Whether it would look like such a code if another column had it too.</summary>
    public bool MayShareCode =>
        !reader.Spelling.IsDate() && Recurs && Value != 0 && cells.Values.Count > ColumnContent.FewValues
        && (Outer[0].Value - Outer[1].Value > Outer[1].Value - Innermost || (Value == -1 && !isTop && Outer[1].Value <= 0));

    private bool Recurs => Count > 2 && Outer.Length > 2;

    private ReadOnlySpan<(double Value, long Cells)> Outer => (isTop ? _tally.Largest : _tally.Smallest).Values;

    private double Innermost => isTop ? _tally.Min : -_tally.Max;

    /// <summary>The few outermost values that lie far beyond all the others, with the nearest of those; or null.</summary>
    /// <param name="opposite">The far end of the other values.</param>
    public (double[] Values, long Cells, double Edge)? Wild(double opposite)
    {
        (double[] Values, long Cells, double Edge)? found = null;
        long count = 0;
        for (int i = 1; i < Outer.Length && _tally.Count >= FewestCells; i++)
        {
            count += Outer[i - 1].Cells;
            double edge = Outer[i].Value, range = edge - (_sign * opposite), gap = (Outer[i - 1].Value - edge) / range;
            if (count <= LargestWildShare * _tally.Count && range > 0 && gap > WildGap
                && (gap > WildGapInLongTail || range < DeviationsOfShortTail * Deviation(_sign * opposite, edge)))
            {
                found = ([.. Outer[..i].ToArray().Select(outer => _sign * outer.Value)], count, _sign * edge);
            }
        }

        return found;
    }

    /// <summary>The outermost value once the few that could be wild are set aside.</summary>
    public double Trimmed()
    {
        (int next, long count) = (0, 0);
        while (next < Outer.Length - 1 && (count += Outer[next].Cells) <= LargestWildShare * _tally.Count)
        {
            next++;
        }

        return _sign * Outer[next].Value;
    }

    // Of the values between these bounds, as far as the profile has kept them.
    private double Deviation(double least, double most)
    {
        (double Value, long Cells)[] kept =
        [
            .. cells.Values.Select(cell => (Value: _sign * rules.Read(cell.Key, reader.Spelling), Cells: cell.Value))
                .Where(cell => cell.Value >= least && cell.Value <= most),
        ];
        double count = kept.Sum(cell => cell.Cells), mean = kept.Sum(cell => cell.Value * cell.Cells) / count;
        return Math.Sqrt(kept.Sum(cell => Math.Pow(cell.Value - mean, 2) * cell.Cells) / count);
    }
}
