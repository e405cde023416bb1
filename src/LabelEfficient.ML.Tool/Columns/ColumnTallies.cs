using System.Runtime.CompilerServices;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>A column's cells read in every spelling. Each block is tallied alone, on any core, and appended in order.</summary>
internal sealed class ColumnTallies
{
    private readonly Tally[] _tallies = [new(), new(), new(), new()];

    /// <summary>Cells that are neither empty nor a mark such as NA.</summary>
    public long Filled { get; private set; }

    /// <summary>Cells that are numbers, with or without a unit.</summary>
    public long Numbers { get; private set; }

    /// <summary>Cells that are dates, and not numbers as well.</summary>
    public long Dates { get; private set; }

    /// <summary>How many cells have each mark for a blank.</summary>
    public SortedDictionary<string, long> Marks { get; } = new(StringComparer.OrdinalIgnoreCase);

    public UnitTally Units { get; } = new();

    /// <summary>The first cell that means one thing in one spelling and another in its rival.</summary>
    public CellExample? FirstAmbiguous { get; private set; }

    /// <summary>A workbook's first error cell.</summary>
    public CellExample? FirstError { get; private set; }

    public bool HasTypedFractions { get; private set; }

    public Tally this[Spelling spelling] => _tallies[(int)spelling];

    public static ColumnTallies Of(RowBlock block, int column, int[] counts, CellRules rules)
    {
        var tallies = new ColumnTallies { HasTypedFractions = block[column].HasTypedFractions };
        tallies.AddAll(new BlockCells(block, block[column], counts), rules);
        return tallies;
    }

    /// <summary>Whether every filled cell can be read in this spelling.</summary>
    public bool Allows(Spelling spelling) => this[spelling].Count == Filled;

    public void Append(ColumnTallies later)
    {
        Filled += later.Filled;
        Numbers += later.Numbers;
        Dates += later.Dates;
        FirstAmbiguous ??= later.FirstAmbiguous;
        FirstError ??= later.FirstError;
        HasTypedFractions |= later.HasTypedFractions;
        Units.Append(later.Units);
        for (int i = 0; i < _tallies.Length; i++)
        {
            _tallies[i].Append(later._tallies[i]);
        }

        foreach ((string mark, long count) in later.Marks)
        {
            Marks[mark] = Marks.GetValueOrDefault(mark) + count;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAll(BlockCells cells, CellRules rules)
    {
        (long plainRows, int firstPlain) = (0, -1);
        for (int code = 0; code < cells.Counts.Length; code++)
        {
            Quantity number = AddShortDecimal(cells, code, rules) ?? AddText(cells, code, rules);
            if (number.Exists && number.Unit.Length > 0)
            {
                AddUnit(number.Unit, cells.Counts[code], cells, code);
            }
            else if (number.Exists && number.WithPoint != 0)
            {
                plainRows += cells.Counts[code];
                firstPlain = firstPlain < 0 ? code : firstPlain;
            }
        }

        if (plainRows > 0)
        {
            AddUnit("", plainRows, cells, firstPlain);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Quantity? AddShortDecimal(BlockCells cells, int code, CellRules rules)
    {
        ReadOnlySpan<byte> cell = cells.Column.Bytes(code);
        if (!ShortDecimal.TryParse(cell, out double value, out int decimals) || rules.IsOwnMark(value))
        {
            return null;
        }

        // With a decimal comma, the point can only group three digits.
        double withComma = decimals switch
        {
            0 => value,
            3 when Math.Abs(value) is >= 1 and < 1000 && cell.TrimStart((byte)'-')[0] != '0' => Math.Round(1000 * value),
            _ => double.NaN,
        };
        double date = decimals == 0 && !rules.IsVersion1 ? DateForms.FromDigits(value) : double.NaN;
        var number = new Quantity(value, withComma);
        AddReadings(cells, code, number, date, date);
        return number;
    }

    private void AddUnit(string unit, long rows, BlockCells cells, int code) => Units.Add(unit, rows, () => cells.Example(code));

    private Quantity AddText(BlockCells cells, int code, CellRules rules)
    {
        string text = cells.Column.Text(code);
        if (rules.IsMissing(text))
        {
            Marks[text] = Marks.GetValueOrDefault(text) + cells.Counts[code];
            return Quantity.Nothing;
        }

        FirstError ??= CellText.IsError(text) ? cells.Example(code) : null;
        double dayFirst = rules.Date(text, Spelling.DayFirst);
        double monthFirst = DateText.StartsWithYear(text) ? dayFirst : rules.Date(text, Spelling.MonthFirst);
        bool isDate = dayFirst >= 0 || monthFirst >= 0;

        // 2024m2 is a month in Stata and an area elsewhere, so it is tallied as both.
        Quantity number = isDate && text is not [.., 'm' or 'M', _] ? QuantityText.Plain(text) : rules.Number(text);
        if (number.Multiplier is string multiplier)
        {
            Units.Multipliers.Add(multiplier);
        }

        Dates += isDate && !number.Exists ? cells.Counts[code] : 0;
        AddReadings(cells, code, number, dayFirst, monthFirst);
        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddReadings(BlockCells cells, int code, Quantity number, double dayFirst, double monthFirst)
    {
        int rows = cells.Counts[code];
        Filled += rows;
        Numbers += number.Exists ? rows : 0;
        ReadOnlySpan<double> readings = [number.WithPoint, number.WithComma, dayFirst, monthFirst];
        for (int i = 0; i < readings.Length; i++)
        {
            if (double.IsNaN(readings[i]))
            {
                _tallies[i].FirstFailure ??= cells.Example(code);
            }
            else
            {
                _tallies[i].Add(readings[i], rows);
            }
        }

        if (Math.Abs(number.WithPoint - number.WithComma) > 0 || Math.Abs(dayFirst - monthFirst) > 0)
        {
            FirstAmbiguous ??= cells.Example(code);
        }
    }

    private sealed record BlockCells(RowBlock Block, CellColumn Column, int[] Counts)
    {
        public CellExample Example(int code) => new(Block.PlaceOf(Column.FirstRowOf(code)), Column.Text(code));
    }
}
