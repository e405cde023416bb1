using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>Finds the labelled rows of earlier sheets in a pool that has changed: by its identifiers, or else by its features.</summary>
internal static class CarriedLabels
{
    /// <returns>The labels by position in the pool.</returns>
    public static Dictionary<long, double> Find(SheetSet earlier, Pool pool, Work work)
    {
        Dictionary<long, double> labels = earlier.Labels(work);
        Dictionary<long, long> positions = [];
        HashSet<long> taken = [];
        foreach (Sheet sheet in earlier.Sheets)
        {
            Place(sheet, [.. sheet.Labels.Keys.Except(positions.Keys)], pool, positions, taken, work);
        }

        if (positions.Count == 0)
        {
            throw new InputException($"No labelled row of {earlier.Name} is in {pool.File.Path}, so there is nothing to carry over. "
                + "If a column's values have changed, name it in --ignore; or leave out --carry.");
        }

        long[] lost = [.. labels.Keys.Except(positions.Keys).Order()];
        if (lost.Length > 0)
        {
            work.Note($"The labels of {Printable.Rows(lost)} of {earlier.Name} stay behind: {pool.File.Path} has no such row now.");
        }

        return positions.ToDictionary(pair => pair.Value, pair => labels[pair.Key]);
    }

    private static void Place(Sheet sheet, long[] rows, Pool pool, Dictionary<long, long> positions, HashSet<long> taken, Work work)
    {
        Key[] keys = KeysOf(sheet, pool);
        string InSheet(long row) => string.Join('\n', keys.Select(key => key.Text(sheet.Rows[row].Cells[key.InSheet], key.OfSheet)));
        ILookup<string, long> wanted = rows.ToLookup(InSheet);
        Dictionary<string, List<long>> found = wanted.ToDictionary(group => group.Key, _ => new List<long>());
        HashSet<long> oldPositions = [.. rows];
        foreach (Row row in pool.File.ReadRows(pool.File.Request(i => keys.Any(key => key.InPool == i))))
        {
            string text = string.Join('\n', keys.Select(key => key.Text(row[key.InPool], key.OfPool)));
            bool isFree = found.TryGetValue(text, out List<long>? places) && !taken.Contains(row.Index);
            if (isFree && (places!.Count < rows.Length || oldPositions.Contains(row.Index)))
            {
                places.Add(row.Index);
            }

            if (row.Offset == 0)
            {
                work.Advance("Finding the labelled rows", row.Index, pool.RowCount);
            }
        }

        // Among rows that are alike, one that has not moved keeps its label. Which of the others gets which cannot matter to the fit.
        foreach (IGrouping<string, long> group in wanted)
        {
            long[] stayed = [.. group.Intersect(found[group.Key])];
            foreach ((long then, long now) in stayed.Zip(stayed).Concat(group.Except(stayed).Zip(found[group.Key].Except(stayed))))
            {
                positions.Add(then, now);
                taken.Add(now);
            }
        }
    }

    private static Key[] KeysOf(Sheet sheet, Pool pool)
    {
        Column[] shared = [.. pool.Columns.Where(column => sheet.File.IndexOf(Sheet.NameFor(column.Name)) is not null)];

        // Numbers that count the rows move with them, and say nothing of which row is which.
        bool Identifies(Column column) => column.Reason == Column.IdentifierReason
            && pool.Profile[pool.File.IndexOf(column.Name)!.Value][Spelling.DecimalPoint] is not { Count: > 0, Counts: true };
        Column[] columns = shared.Any(Identifies) ? Array.FindAll(shared, Identifies) : Array.FindAll(shared, column => column.Width > 0);
        return columns.Length == 0
            ? throw new InputException($"{sheet.File.Path} has no feature of {pool.File.Path}, so its rows cannot be found there.")
            : Array.ConvertAll(columns, KeyOf);

        Key KeyOf(Column column)
        {
            (int inPool, int inSheet) = (pool.File.IndexOf(column.Name)!.Value, sheet.File.IndexOf(Sheet.NameFor(column.Name))!.Value);
            bool isValue = column.Kind is ColumnKind.Number or ColumnKind.Date;
            Spelling? ofPool = isValue ? pool.Readers.Single(reader => reader.Index == inPool).Spelling : null;
            ColumnProfile cells = sheet.Profile[inSheet];
            Spelling? ofSheet = ofPool is { } same && cells[same.Rival()].Count > cells[same].Count ? same.Rival() : ofPool;
            return new Key(inPool, ofPool, inSheet, ofSheet, pool.File.Rules);
        }
    }

    private sealed record Key(int InPool, Spelling? OfPool, int InSheet, Spelling? OfSheet, CellRules Rules)
    {
        // A spreadsheet may round a number, drop a leading zero, and guard text with an apostrophe.
        public string Text(string cell, Spelling? spelling) => spelling is { } known
            ? Rules.Read(cell, known).ToString(known.IsDate() ? "G10" : "G9", null)
            : CellText.WithoutSpace(cell).TrimStart('\'', '0').ToUpperInvariant();
    }
}
