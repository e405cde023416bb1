using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>Reads a known column from one file, in the position and the spelling that it has there.</summary>
internal sealed class ColumnReader
{
    private const string Remedy = "Correct or empty the cell.";

    private readonly CategoryIndex _categories;
    private readonly CellRules _rules;

    private ColumnReader(TableFile file, Column column, int index, Spelling spelling)
    {
        (Column, Index, Spelling, _rules) = (column, index, spelling, file.RulesOf(index));
        _categories = new CategoryIndex(column.Categories);
    }

    public Column Column { get; }

    public int Index { get; }

    public Spelling Spelling { get; }

    /// <summary>For a label or an estimate that is written as yes and no, or the like.</summary>
    public TwoWords? Words { get; private init; }

    /// <param name="purpose">Ends the sentence "The file has no column X, ...".</param>
    public static ColumnReader[] For(FileProfile profile, IEnumerable<Column> columns, string purpose) =>
        InputException.Gather(columns, column => For(profile, column, profile[profile.File.Require(column.Name, purpose)]));

    public static ColumnReader ForLabel(FileProfile profile, string label, Action<string> note)
    {
        ColumnProfile cells = profile[profile.File.Require(label, "which --label names")];
        if (ForWords(profile, label, cells) is { } answers)
        {
            profile.NoteMarks([cells.Index], note);
            note($"In column {CellText.Quote(label)} of {profile.File.Path}, {answers.Words}.");
            return answers;
        }

        Spelling spelling = profile.Spellings.Of(cells, KindOfNumber(cells), "Write a number like the others, or leave the cell empty.");
        profile.NoteMarks([cells.Index], note);
        if (spelling == Spelling.Duration)
        {
            note("The labels are durations, and are read in hours. Scores are plain numbers in that unit.");
        }
        else if (cells.Tallies.Units.Uses is [{ Unit.Length: > 0, First.Text: string example }])
        {
            double value = profile.File.Rules.Number(example).In(spelling);
            note($"The labels have a unit: {CellText.Quote(example)} is read as {value}. Scores are plain numbers in that unit.");
        }

        return new ColumnReader(profile.File, new Column(label, ColumnKind.Number), cells.Index, spelling);
    }

    public static ColumnReader ForEstimate(FileProfile profile, string name)
    {
        ColumnProfile cells = profile[profile.File.Require(name, "which --estimate names")];
        return ForWords(profile, name, cells) ?? ForNumbers(profile, name, cells, "An --estimate holds numbers and blanks alone.");
    }

    public static ColumnReader ForSize(FileProfile profile, string name)
    {
        ColumnProfile cells = profile[profile.File.Require(name, "which --size names")];
        ColumnReader reader = ForNumbers(profile, name, cells, "A --size holds numbers and blanks alone.");
        return cells[reader.Spelling] is { Min: < 0 } or { Max: > 0 } ? reader
            : throw new InputException($"Column {CellText.Quote(name)} is 0 or blank in every row, so it gives no sizes. Name another.");
    }

    /// <summary>The cells that the nonlinear model reads itself.</summary>
    public static string[] TextsOf(IEnumerable<ColumnReader> readers, Row row) =>
        [.. readers.Where(reader => reader.Column.Encoding is not null).Select(reader => reader.Text(row[reader.Index]))];

    /// <summary>The number, or the date in ticks; NaN if the cell is blank.</summary>
    public double Value(Row row) => Value(row.Block[Index], row.Code(Index));

    public double Value(CellColumn cells, int code)
    {
        if (Words is not null)
        {
            return _rules.IsMissing(cells.Text(code)) ? double.NaN : Words.ValueOf(cells.Text(code));
        }

        if (!Spelling.IsDate() && ShortDecimal.TryParse(cells.Bytes(code), out double value, out int decimals)
            && (decimals == 0 || Spelling == Spelling.DecimalPoint))
        {
            return _rules.IsOwnMark(value) ? double.NaN : value;
        }

        return _rules.Read(cells.Text(code), Spelling);
    }

    /// <summary>The cell's position among the column's categories, or <see cref="CategoryIndex.Unseen"/>. No sentence is unseen.</summary>
    public int Category(string cell) => Column.Categories.Count == 0 ? 0 : _categories.Find(_rules.IsOwnMark(cell) ? "" : cell);

    /// <summary>For a column with an encoding: the cell as the pool spelt it, and empty for a blank.</summary>
    public string Text(string cell)
    {
        string spelt = Column.Categories.Count > 0 && Category(cell) is >= 0 and int known ? Column.Categories[known] : cell;
        return spelt == Column.BlankCategory || _rules.IsOwnMark(cell) ? "" : spelt;
    }

    private static ColumnReader ForNumbers(FileProfile profile, string name, ColumnProfile cells, string rule)
    {
        Spelling spelling = profile.Spellings.Of(cells, KindOfNumber(cells), $"{rule} {Remedy}");
        return new ColumnReader(profile.File, new Column(name, ColumnKind.Number), cells.Index, spelling);
    }

    private static ColumnReader? ForWords(FileProfile profile, string name, ColumnProfile cells)
    {
        CellRules rules = profile.File.RulesOf(cells.Index);
        KeyValuePair<string, long>[] filled = [.. cells.Values.Where(value => !rules.IsMissing(value.Key))];
        if (!cells.Overflowed && TwoWords.Among(filled.Select(value => value.Key)) is { } words)
        {
            return new(profile.File, new Column(name, ColumnKind.Number), cells.Index, Spelling.DecimalPoint) { Words = words };
        }

        // Among answers that are mostly yes and no, the fault is the cell that is neither.
        if (2 * filled.Where(value => TwoWords.Known(value.Key) is not null).Sum(value => value.Value) > cells.Filled)
        {
            Row stray = profile.File.ReadRows(profile.File.Request(i => i == cells.Index) with { AllowShortRows = true }).First(row =>
                row[cells.Index] is not ("0" or "1") and var cell && !rules.IsMissing(cell) && TwoWords.Known(cell) is null);
            throw cells.Fault(new(stray.Place, stray[cells.Index]), $"is neither yes nor no, as the others are. {Remedy}");
        }

        return null;
    }

    private static Spelling KindOfNumber(ColumnProfile cells) => cells.Tallies.AreDurations ? Spelling.Duration : Spelling.DecimalPoint;

    private static ColumnReader For(FileProfile profile, Column column, ColumnProfile cells)
    {
        cells.RefuseErrorCells();
        cells.Tallies.CountBlanksIn(column.Unit ?? Units.None, profile.File.RulesOf(cells.Index));
        Spelling spelling = column.Kind switch
        {
            ColumnKind.Date => profile.Spellings.Of(cells, Spelling.DayFirst, Remedy, column.Mean),
            ColumnKind.Number when column.Unit == Units.Duration => profile.Spellings.Of(cells, Spelling.Duration, Remedy),
            ColumnKind.Number => profile.Spellings.Of(cells, Spelling.DecimalPoint, Remedy, column.Mean),
            _ => default,
        };
        UnitUse[] uses = [.. cells.Tallies.Units.Uses, .. cells.Tallies.UnsureUnits.Uses];
        if (column is { Kind: ColumnKind.Number, Unit: not Units.Duration } && uses is [UnitUse use]
            && (!Agree(use.Unit, column.Unit ?? Units.None) || (cells.Tallies.SharesSuffix && column.Unit is null)))
        {
            string then = column.Unit is null ? "plain numbers" : $"numbers in {CellText.Quote(column.Unit)}";
            throw cells.Fault(use.First, $"is in another unit than the pool's, which had {then}. Write the column as the pool did.");
        }

        return new ColumnReader(profile.File, column, cells.Index, spelling);
    }

    // A unit may be left out, except that 0.05 may or may not mean 5%, and 0.5 may or may not mean 12:00.
    private static bool Agree(string first, string second) =>
        Units.Key(first) == Units.Key(second)
        || ((first == Units.None || second == Units.None) && first + second is not (Units.Percent or Units.Clock or Units.Duration));
}
