namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>Keeps outputs off sheets, whose labels cost money. When in doubt, it refuses.</summary>
internal static class SheetGuard
{
    // Every byte is valid Latin-1, so a sheet is recognized whatever its code page.
    private static readonly ReadingOptions AnyEncoding = new("latin1");

    /// <summary>A new sheet may replace only a sheet of the same columns in which no label has been written.</summary>
    public static void CheckForSheet(string path, CsvFile pool, string label)
    {
        if (HasContent(path) && !Inspect(path, file => IsUntouched(file, pool, label)))
        {
            throw new InputException($"{path} exists, and may hold labels. Add --extend to keep them and add rows, or choose another --output.");
        }
    }

    /// <summary>A model, a report or a file of scores may replace anything but a sheet.</summary>
    public static void CheckForOtherOutput(string path)
    {
        if (HasContent(path) && (File.Exists(Sidecar.PathFor(path)) || Inspect(path, file => file.IndexOf(Sheet.RowColumn) is not null)))
        {
            throw new InputException($"{path} looks like a sheet, and may hold labels. Choose another name for the output, or delete the file yourself.");
        }
    }

    private static bool HasContent(string path) => new FileInfo(path) is { Exists: true, Length: > 0 };

    private static bool IsUntouched(CsvFile file, CsvFile pool, string label)
    {
        HashSet<string> expected = new([Sheet.RowColumn, label, .. pool.Names.Select(Sheet.NameFor)], CsvFile.NameComparer);
        if (file.IndexOf(Sheet.RowColumn) != 0 || file.IndexOf(label) != file.Names.Count - 1 || !expected.IsSupersetOf(file.Names))
        {
            return false;
        }

        using RowReader rows = file.ReadRows(allowShortRows: true);
        while (rows.Read())
        {
            if (!rows[file.Names.Count - 1].IsEmpty)
            {
                return false;
            }
        }

        return true;
    }

    private static bool Inspect(string path, Func<CsvFile, bool> test)
    {
        try
        {
            return test(CsvFile.Open(path, AnyEncoding, _ => { }));
        }
        catch (InputException)
        {
            return false;
        }
    }
}
