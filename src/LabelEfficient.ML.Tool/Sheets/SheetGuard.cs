using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;
using LabelEfficient.ML.Tool.Workbooks;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>Keeps outputs off sheets, whose labels cost money. When in doubt, it refuses.</summary>
internal static class SheetGuard
{
    // Every byte is valid Latin-1, so a sheet is recognized whatever its code page.
    private static readonly ReadingOptions AnyEncoding = new("latin1");

    /// <summary>A new sheet may replace only a sheet of the same columns whose labels are none, or just as the pool has them.</summary>
    public static void CheckForSheet(string path, TableFile pool, string label)
    {
        if (HasContent(path) && !Inspect(path, file => IsUntouched(file, pool, label)))
        {
            throw new InputException($"{path} exists, and may hold labels. "
                + "Add --extend to keep them and add rows, or choose another --output.");
        }
    }

    /// <summary>A model, a report or a file of scores may replace anything but a sheet.</summary>
    public static void CheckForOtherOutput(string path)
    {
        if (HasContent(path) && (File.Exists(Sidecar.PathFor(path)) || Inspect(path, IsSheet) || HoldsSidecar(path)))
        {
            throw new InputException($"{path} looks like a sheet, and may hold labels. "
                + "Choose another name for the output, or delete the file yourself.");
        }
    }

    private static bool HasContent(string path) => new FileInfo(path) is { Exists: true, Length: > 0 };

    private static bool IsSheet(TableFile file) => file.IndexOf(Sheet.RowColumn) is not null;

    private static bool HoldsSidecar(string path) => WorksheetNames(path).Contains(Attachment.WorksheetName);

    private static string[] WorksheetNames(string path)
    {
        try
        {
            using Workbook? book = Workbook.IsWorkbook(path) ? Workbook.Open(path) : null;
            return [.. book?.Worksheets.Select(worksheet => worksheet.Name) ?? []];
        }
        catch (InputException)
        {
            return [];
        }
    }

    private static bool IsUntouched(TableFile file, TableFile pool, string label)
    {
        HashSet<string> expected =
            new([Sheet.RowColumn, Sheet.MethodColumn, label, .. pool.Names.Select(Sheet.NameFor)], TableFile.NameComparer);
        int last = file.Names.Count - 1;
        bool hasSameColumns = file.IndexOf(Sheet.RowColumn) == 0 && file.IndexOf(label) == last && expected.IsSupersetOf(file.Names);
        if (!hasSameColumns || WorksheetNames(file.Path).Count(name => name != Attachment.WorksheetName) > 1)
        {
            return false;
        }

        IEnumerable<Row> rows = file.ReadRows(file.Request(i => i == 0 || i == last) with { AllowShortRows = true });
        (long Row, string Label)[] cells = [.. rows.Select(row => (long.TryParse(row[0], out long number) ? number - 1 : -1, row[last]))];
        if (cells.All(cell => cell.Label.Length == 0))
        {
            return true;
        }

        HashSet<long> listed = [.. cells.Select(cell => cell.Row)];
        IEnumerable<Row> Listed(int column) => pool.ReadRows(pool.Request(i => i == column)).Where(row => listed.Contains(row.Index));
        var known = new PoolLabels(pool, label, Listed);
        return cells.All(cell => known.Matches(cell.Row, cell.Label));
    }

    private static bool Inspect(string path, Func<TableFile, bool> test)
    {
        try
        {
            return test(Sheet.Open(path, AnyEncoding, _ => { }));
        }
        catch (InputException)
        {
            return false;
        }
    }
}
