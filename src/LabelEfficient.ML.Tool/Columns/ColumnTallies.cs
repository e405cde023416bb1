using System.Runtime.CompilerServices;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>A column's cells read in every spelling. Each block is tallied alone, on any core, and appended in order.</summary>
internal sealed class ColumnTallies
{
    private readonly Tally[] _tallies = [new(), new(), new(), new(), new()];
    private readonly StrayWords _words = new();

    /// <summary>Cells that are neither empty nor a mark such as NA.</summary>
    public long Filled { get; private set; }

    /// <summary>Cells that are numbers, with or without a unit.</summary>
    public long Numbers { get; private set; }

    /// <summary>Cells that are dates, and not numbers as well.</summary>
    public long Dates { get; private set; }

    /// <summary>How many cells have each mark for a blank.</summary>
    public SortedDictionary<string, long> Marks { get; } = new(StringComparer.OrdinalIgnoreCase);

    public UnitTally Units { get; } = new();

    /// <summary>The suffixes that could be units or parts of codes. Their cells are not among <see cref="Numbers"/>.</summary>
    public UnitTally UnsureUnits { get; private set; } = new();

    /// <summary>Whether such a suffix has become the column's unit, since no number has another.</summary>
    public bool SharesSuffix { get; private set; }

    /// <summary>Whether most cells are lengths of time that no one unit covers.</summary>
    public bool AreDurations =>
        2 * this[Spelling.Duration].Count > Filled
        && (AllUnits.Contains(Cells.Units.Duration) || AllUnits.Count(DurationText.IsUnit) > 1);

    /// <summary>One spelling of each unit, sure or not.</summary>
    public IEnumerable<string> AllUnits => Units.Uses.Concat(UnsureUnits.Uses).Select(use => use.Unit).DistinctBy(Cells.Units.Key);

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
        UnsureUnits.Append(later.UnsureUnits);
        _words.Append(later._words);
        for (int i = 0; i < _tallies.Length; i++)
        {
            _tallies[i].Append(later._tallies[i]);
        }

        foreach ((string mark, long count) in later.Marks)
        {
            Marks[mark] = Marks.GetValueOrDefault(mark) + count;
        }
    }

    /// <summary>Decides what only the whole column can tell, once every block has been appended.</summary>
    public void Settle(CellRules rules)
    {
        if (UnsureUnits.Count > 0 && AllUnits.ToArray() is [not Cells.Units.Duration])
        {
            Numbers += UnsureUnits.Count;
            Units.Append(UnsureUnits);
            (UnsureUnits, SharesSuffix) = (new(), true);
        }

        CountBlanksIn(Units.Unit, rules);
    }

    /// <summary>Counts cells such as "null bhp" as blanks, where bhp is the column's unit.</summary>
    public void CountBlanksIn(string unit, CellRules rules)
    {
        foreach ((string text, long cells) in _words.Take(word => rules.IsBlankIn(unit, word)))
        {
            Filled -= cells;
            Marks[text] = Marks.GetValueOrDefault(text) + cells;
            Array.ForEach(_tallies, tally => tally.FirstFailure = _words.First ?? tally.FirstFailureButWords);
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
                AddUnit(number.IsUnsure ? UnsureUnits : Units, number.Unit, cells.Counts[code], cells, code);
            }
            else if (number.Exists && number.WithPoint != 0)
            {
                plainRows += cells.Counts[code];
                firstPlain = firstPlain < 0 ? code : firstPlain;
            }
        }

        if (plainRows > 0)
        {
            AddUnit(Units, "", plainRows, cells, firstPlain);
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
        AddReadings(cells, code, number, cell is [(byte)'0'] ? 0 : double.NaN, date, date);
        return number;
    }

    private static void AddUnit(UnitTally units, string unit, long rows, BlockCells cells, int code) =>
        units.Add(unit, rows, () => cells.Example(code));

    private void AddWord(string text, BlockCells cells, int code)
    {
        Filled += cells.Counts[code];
        _words.Add(text, cells.Counts[code], () => cells.Example(code));
        foreach (Tally tally in _tallies)
        {
            tally.FirstFailure ??= cells.Example(code);
        }
    }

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

        if (!isDate && !number.Exists && !char.IsAsciiDigit(text[0]))
        {
            AddWord(text, cells, code);
            return number;
        }

        bool mayBeDuration = rules.IsVersion3 && !isDate && (!number.Exists || number.Unit.Length > 0 || number.Multiplier is not null);
        Dates += isDate && !number.Exists ? cells.Counts[code] : 0;
        AddReadings(cells, code, number, mayBeDuration ? DurationText.ParseHours(text) : double.NaN, dayFirst, monthFirst);
        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddReadings(BlockCells cells, int code, Quantity number, double hours, double dayFirst, double monthFirst)
    {
        int rows = cells.Counts[code];
        Filled += rows;
        Numbers += number is { Exists: true, IsUnsure: false } ? rows : 0;
        ReadOnlySpan<double> readings = [number.WithPoint, number.WithComma, hours, dayFirst, monthFirst];
        for (int i = 0; i < readings.Length; i++)
        {
            if (double.IsNaN(readings[i]))
            {
                _tallies[i].FirstFailureButWords ??= cells.Example(code);
                _tallies[i].FirstFailure ??= _tallies[i].FirstFailureButWords;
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
