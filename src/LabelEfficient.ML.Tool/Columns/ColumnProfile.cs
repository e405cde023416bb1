using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>What one pass finds out about a column, in memory that does not grow with the file.</summary>
internal sealed class ColumnProfile(string name, int index)
{
    public const int MostValues = 4096;

    private readonly Tally[] _tallies = [new(), new(), new(), new()];
    private readonly Dictionary<ReadOnlyMemory<char>, long> _values = new(CellText.Comparer);

    public string Name => name;

    public int Index => index;

    /// <summary>Cells that are neither empty nor a mark such as NA.</summary>
    public long Filled { get; private set; }

    public long Numbers { get; private set; }

    public long Dates { get; private set; }

    /// <summary>Whether the column has more than <see cref="MostValues"/> values, so that only the first are kept.</summary>
    public bool Overflowed => _values.Count > MostValues;

    /// <summary>The first cell that means one thing in one spelling and another in its rival.</summary>
    public CellExample? FirstAmbiguous { get; private set; }

    public IEnumerable<(string Text, long Count)> Values => _values.Select(pair => (pair.Key.ToString(), pair.Value));

    public Tally this[Spelling spelling] => _tallies[(int)spelling];

    /// <summary>Whether every filled cell can be read in this spelling.</summary>
    public bool Allows(Spelling spelling) => this[spelling].Count == Filled;

    public void Add(ReadOnlyMemory<char> cell, long line)
    {
        CountValue(cell);
        ReadOnlySpan<char> text = cell.Span;
        if (CellText.IsMissing(text))
        {
            return;
        }

        Filled++;
        double point = Spelling.DecimalPoint.Read(text);
        double comma = text.ContainsAny('.', ',') ? Spelling.DecimalComma.Read(text) : point;
        bool isNumber = AddReadings(Spelling.DecimalPoint, point, comma, line, text);
        double dayFirst = isNumber ? double.NaN : Spelling.DayFirst.Read(text);
        double monthFirst = isNumber ? double.NaN : Spelling.MonthFirst.Read(text);
        Numbers += isNumber ? 1 : 0;
        Dates += AddReadings(Spelling.DayFirst, dayFirst, monthFirst, line, text) ? 1 : 0;
    }

    private bool AddReadings(Spelling spelling, double value, double rivalValue, long line, ReadOnlySpan<char> text)
    {
        this[spelling].Add(value, line, text);
        this[spelling.Rival()].Add(rivalValue, line, text);
        if (Math.Abs(value - rivalValue) > 0)
        {
            FirstAmbiguous ??= new CellExample(line, text.ToString());
        }

        return !double.IsNaN(value) || !double.IsNaN(rivalValue);
    }

    private void CountValue(ReadOnlyMemory<char> cell)
    {
        if (Overflowed)
        {
            return;
        }

        ref long count = ref CollectionsMarshal.GetValueRefOrNullRef(_values, cell);
        if (Unsafe.IsNullRef(ref count))
        {
            _values.Add(cell.ToString().AsMemory(), 1);
        }
        else
        {
            count++;
        }
    }
}
