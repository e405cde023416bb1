namespace LabelEfficient.ML.Tool.Sheets;

/// <param name="Label">NaN if the cell is blank.</param>
internal sealed record SheetRow(long Line, double Label, string[] Cells);

/// <summary>A sheet as it came back: in any order, partly filled, and in any locale.</summary>
internal sealed class Sheet
{
    public const string RowColumn = "row";

    /// <summary>What a spreadsheet can hold below a header.</summary>
    public const int MostRows = 1_048_575;

    private Sheet(FileProfile profile, SortedDictionary<long, SheetRow> rows) => (Profile, Rows) = (profile, rows);

    public FileProfile Profile { get; }

    public CsvFile File => Profile.File;

    /// <summary>The rows by their 0-based position in the pool.</summary>
    public SortedDictionary<long, SheetRow> Rows { get; }

    public Dictionary<long, double> Labels => Rows.Where(row => !double.IsNaN(row.Value.Label)).ToDictionary(row => row.Key, row => row.Value.Label);

    /// <summary>The sheet's name for a column of the pool, which may have a column called row of its own.</summary>
    public static string NameFor(string poolColumn) => CsvFile.NameComparer.Equals(poolColumn, RowColumn) ? $"{poolColumn} (pool)" : poolColumn;

    public static Sheet Read(string path, string label, ReadingOptions options, Work work)
    {
        CsvFile file = CsvFile.Open(path, options, work.Note);
        int rowColumn = file.Require(RowColumn, "which every sheet from labeleff select has");
        FileProfile profile = FileProfile.Scan(file, _ => true, work, allowShortRows: true);
        if (profile.RowCount > MostRows)
        {
            throw new InputException($"{path} has {profile.RowCount:N0} rows, and the limit for a sheet is {MostRows:N0}. Use the library for more.");
        }

        ColumnReader labels = ColumnReader.ForLabel(profile, label);
        SortedDictionary<long, SheetRow> rows = [];
        using RowReader reader = file.ReadRows(allowShortRows: true);
        while (reader.Read())
        {
            long number = RowNumber(reader, reader[rowColumn].Span);
            if (!rows.TryAdd(number - 1, new SheetRow(reader.Line, labels.Value(reader), reader.ToStrings())))
            {
                throw reader.Fault($"row {number} is also on line {rows[number - 1].Line}. Keep one of the two.");
            }
        }

        return new Sheet(profile, rows);
    }

    /// <summary>Checks that each row number still goes with its cells. Only features matter to the fit, so only they are compared.</summary>
    public void CheckAgainst(Pool pool, Work work)
    {
        (long last, SheetRow lastRow) = Rows.Last();
        if (last >= pool.RowCount)
        {
            throw InputException.At(File.Path, lastRow.Line, $"there is no row {last + 1}: {pool.File.Path} has {pool.RowCount:N0} rows. Give the pool that the sheet was chosen from.");
        }

        ILookup<bool, (ColumnReader Reader, int? InSheet)> columns = pool.Readers
            .Select(reader => (Reader: reader, InSheet: File.IndexOf(NameFor(reader.Column.Name))))
            .ToLookup(column => column.InSheet.HasValue);
        if (columns[false].Any())
        {
            string names = string.Join(", ", columns[false].Select(column => CellText.Quote(column.Reader.Column.Name)));
            work.Note($"{File.Path} lacks {names}. The pool's values are used, but could not be checked against the sheet.");
        }

        foreach (RowReader poolRow in pool.RowsAt(Rows.Keys, "Checking the sheet", work))
        {
            SheetRow row = Rows[poolRow.Index];
            foreach ((ColumnReader reader, int? inSheet) in columns[true])
            {
                (string expected, string found) = (poolRow[reader.Index].ToString(), row.Cells[inSheet!.Value]);
                if (!CellComparison.Matches(reader.Column.Kind, reader.Spelling, expected, found))
                {
                    throw InputException.At(File.Path, row.Line,
                        $"row {poolRow.Index + 1} has {CellText.Quote(found)} in column {CellText.Quote(reader.Column.Name)}, but {pool.File.Path} has {CellText.Quote(expected)} there (line {poolRow.Line}). "
                        + "Either the pool has changed, or the sheet was edited, or sorted without its row column. Undo that change.");
                }
            }
        }
    }

    // 1.234 and 1,234 can only be row 1234, and 12.000 is read as 12000 for the same reason; the cells then confirm it.
    private static long RowNumber(RowReader reader, ReadOnlySpan<char> cell)
    {
        double number = double.MaxNumber(Spelling.DecimalPoint.Read(cell), Spelling.DecimalComma.Read(cell));
        return double.IsInteger(number) && number is >= 1 and < 1e15
            ? (long)number
            : throw reader.Fault($"{CellText.Quote(cell)} in column '{RowColumn}' is not a row number. Restore it, or remove the line.");
    }
}
