using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Formats;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;
using LabelEfficient.ML.Tool.Workbooks;

namespace LabelEfficient.ML.Tool.Sheets;

/// <param name="Label">NaN if the cell is blank.</param>
internal sealed record SheetRow(Place Place, double Label, string[] Cells);

/// <summary>A sheet as it came back: in any format and order, partly filled, and in any locale.</summary>
internal sealed class Sheet
{
    public const string RowColumn = "row";

    /// <summary>Says how each row was chosen, where a sheet that lost its sidecar could otherwise be given wrong weights.</summary>
    public const string MethodColumn = "labeleff method";

    public const string Carried = "carried";

    /// <summary>Follows the method where version 2 would read the pool differently, for a sheet that loses its sidecar.</summary>
    public const string Version3Mark = " (v3)";

    /// <summary>The same, where version 3 would.</summary>
    public const string Version4Mark = " (v4)";

    /// <summary>What a spreadsheet can hold below a header.</summary>
    public const int MostRows = 1_048_575;

    private Sheet(FileProfile profile, int labelColumn, SortedDictionary<long, SheetRow> rows) =>
        (Profile, LabelColumn, Rows) = (profile, labelColumn, rows);

    public FileProfile Profile { get; }

    public TableFile File => Profile.File;

    public int LabelColumn { get; }

    /// <summary>Null if the labels are numbers.</summary>
    public TwoWords? Words { get; private init; }

    public string LabelName => File.Names[LabelColumn];

    /// <summary>The rows by their 0-based position in the pool.</summary>
    public SortedDictionary<long, SheetRow> Rows { get; }

    public Dictionary<long, double> Labels =>
        Rows.Where(row => !double.IsNaN(row.Value.Label)).ToDictionary(row => row.Key, row => row.Value.Label);

    /// <summary>The rows in the sheet's own order.</summary>
    public IEnumerable<SheetRow> Lines => Rows.Values.OrderBy(row => row.Place.Line);

    public bool IsInPoolOrder => Lines.SequenceEqual(Rows.Values);

    public bool IsMarked(string mark) =>
        Rows.Values.Any(row => MethodCell(row)?.Contains(mark, StringComparison.OrdinalIgnoreCase) == true);

    /// <summary>The sheet's name for a column of the pool, which may have a column called row of its own.</summary>
    public static string NameFor(string poolColumn) =>
        IsRowColumn(poolColumn) || IsMethodColumn(poolColumn) ? $"{poolColumn} (pool)" : poolColumn;

    public static bool IsMethodColumn(string name) => TableFile.NameComparer.Equals(name, MethodColumn);

    public static bool IsRowColumn(string name) => TableFile.NameComparer.Equals(name, RowColumn);

    /// <summary>A sheet always has a header, and its worksheet is the one with the row numbers, whatever holds for the pool.</summary>
    public static TableFile Open(string path, ReadingOptions options, Action<string> note) =>
        TableInput.Open(path, options with { HasHeader = true, Worksheet = null }, note, RowColumn);

    public static Sheet Read(string path, string label, ReadingOptions options, Work work)
    {
        TableFile file = Open(path, options.WithScales(StoredScales(path)), work.Note);
        int rowColumn = file.Require(RowColumn, "which every sheet from labeleff select has");
        RowRequest request = file.Request(_ => true) with { AllowShortRows = true };
        FileProfile profile = FileProfile.Scan(file, request, work);
        if (profile.RowCount > MostRows)
        {
            throw new InputException($"{path} has {profile.RowCount:N0} rows, and the limit for a sheet is {MostRows:N0}. "
                + "Use the library for more.");
        }

        ColumnReader labels = ColumnReader.ForLabel(profile, label, work.Note);
        SortedDictionary<long, SheetRow> rows = [];
        foreach (Row row in file.ReadRows(request))
        {
            long number = RowNumber(row, row[rowColumn]);
            string[] cells = [.. Enumerable.Range(0, file.Names.Count).Select(column => row[column])];
            if (!rows.TryAdd(number - 1, new SheetRow(row.Place, labels.Value(row), cells)))
            {
                throw row.Fault($"row {number} is also on {rows[number - 1].Place.InFile}. Keep one of the two.");
            }
        }

        return new Sheet(profile, labels.Index, rows) { Words = labels.Words };
    }

    /// <summary>Refuses labels that took one of the sidecar's scale words for a unit, as their sheet is not beside it.</summary>
    public static void CheckScales(IEnumerable<Sheet> sheets, Sidecar? sidecar)
    {
        foreach (Sheet sheet in sheets)
        {
            ColumnProfile labels = sheet.Profile[sheet.LabelColumn];
            if (sidecar?.Reading.Scales is { } scales
                && labels.Tallies.Units.Uses is [UnitUse use] && SuffixText.HasScale(use.Unit, scales))
            {
                string option = OptionText.Of("--scale", [.. scales.Select(scale => $"{scale.Key}={scale.Value}")]);
                throw labels.Fault(use.First, $"has a scale word that was given to select. Give it again: {option}");
            }
        }
    }

    public string? MethodOf(SheetRow row) => MethodCell(row)?.Replace(Version3Mark, "", StringComparison.OrdinalIgnoreCase)
        .Replace(Version4Mark, "", StringComparison.OrdinalIgnoreCase);

    /// <summary>Checks that each row number still goes with its cells. Only the features matter, and are compared.</summary>
    public void CheckAgainst(Pool pool, Work work)
    {
        (long last, SheetRow lastRow) = Rows.Last();
        if (last >= pool.RowCount)
        {
            throw InputException.At(lastRow.Place, $"there is no row {last + 1}: {pool.File.Path} has {pool.RowCount:N0} rows. "
                + "Give the pool that the sheet was chosen from, or keep the labels in a new sheet with labeleff select --carry.");
        }

        ILookup<bool, (ColumnReader Reader, int? InSheet)> columns = pool.Readers
            .Select(reader => (Reader: reader, InSheet: File.IndexOf(NameFor(reader.Column.Name))))
            .ToLookup(column => column.InSheet.HasValue);
        if (columns[false].Any())
        {
            string names = string.Join(", ", columns[false].Select(column => CellText.Quote(column.Reader.Column.Name)));
            work.Note($"{File.Path} lacks {names}. The pool's values are used, but could not be checked against the sheet.");
        }

        foreach (Row poolRow in pool.RowsAt(Rows.Keys, pool.Readers.Select(reader => reader.Index), "Checking the sheet", work))
        {
            foreach ((ColumnReader reader, int? inSheet) in columns[true])
            {
                Compare(poolRow, reader, Rows[poolRow.Index], inSheet!.Value, pool.File.RulesOf(reader.Index));
            }
        }
    }

    /// <summary>The estimates that have other values in the pool than when the sheet was written.</summary>
    public IEnumerable<string> ChangedEstimates(Pool pool, Work work) => pool.Estimates.Where(reader =>
        File.IndexOf(NameFor(reader.Column.Name)) is int inSheet && pool.RowsAt(Rows.Keys, [reader.Index], "Checking the sheet", work)
            .Count(row => !double.IsNaN(reader.Value(row)) && !CellComparison.Matches(
                ColumnKind.Number, reader.Spelling, row[reader.Index], Rows[row.Index].Cells[inSheet], pool.File.RulesOf(reader.Index))
                && !pool.File.RulesOf(reader.Index).IsMissing(Rows[row.Index].Cells[inSheet])) > Rows.Count / 20)
        .Select(reader => reader.Column.Name);

    // A damaged sidecar is reported by whatever needs the rest of it.
    private static IEnumerable<KeyValuePair<string, double>> StoredScales(string path)
    {
        try
        {
            return Sidecar.Find(path)?.Reading.Scales.AsEnumerable() ?? [];
        }
        catch (InputException)
        {
            return [];
        }
    }

    private string? MethodCell(SheetRow row) => File.IndexOf(MethodColumn) is int column ? row.Cells[column] : null;

    private static void Compare(Row poolRow, ColumnReader reader, SheetRow row, int inSheet, CellRules rules)
    {
        (string expected, string found) = (poolRow[reader.Index], row.Cells[inSheet]);
        if (!CellComparison.Matches(reader.Column.Kind, reader.Spelling, expected, found, rules))
        {
            string name = CellText.Quote(reader.Column.Name);
            throw InputException.At(row.Place, $"row {poolRow.Index + 1} has {CellText.Quote(found)} in column {name}, "
                + $"but {poolRow.Place.File} has {CellText.Quote(expected)} there ({poolRow.Place.InFile}). "
                + "If the sheet was edited, or sorted without its row column, undo that. If the pool has changed, give it as it was, "
                + "or keep the labels in a new sheet with labeleff select --carry.");
        }
    }

    // 1.234 and 1,234 can only be row 1234, and 12.000 is read as 12000 for the same reason; the cells then confirm it.
    private static long RowNumber(Row row, string cell)
    {
        double number = double.MaxNumber(Spelling.DecimalPoint.Read(cell), Spelling.DecimalComma.Read(cell));
        return double.IsInteger(number) && number is >= 1 and < 1e15
            ? (long)number
            : throw row.Fault($"{CellText.Quote(cell)} in column '{RowColumn}' is not a row number. Restore it, or remove the line.");
    }
}
