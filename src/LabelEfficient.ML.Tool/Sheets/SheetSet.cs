using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The sheets of one selection: its parts, or several people's answers for the same rows.</summary>
internal sealed record SheetSet(IReadOnlyList<Sheet> Sheets)
{
    private long[]? _carriedRows;

    public string Name => Printable.Listed([.. Sheets.Select(sheet => sheet.File.Path)]);

    public SortedSet<long> Rows { get; } = [.. Sheets.SelectMany(sheet => sheet.Rows.Keys)];

    public long[] CarriedRows => _carriedRows ??= [.. RowsByMethod()[Sheet.Carried].Distinct()];

    public static SheetSet Read(IReadOnlyList<string> paths, string label, ReadingOptions reading, Work work) =>
        paths.GroupBy(OutputPath.Resolve).FirstOrDefault(same => same.Count() > 1) is { } repeated
            ? throw new InputException($"{repeated.First()} is given twice, and its answers would count twice. Give each sheet once.")
            : new([.. paths.Select(path => Sheet.Read(path, label, reading, work))]);

    /// <summary>Answers that disagree are reported, and then averaged.</summary>
    public Dictionary<long, double> Labels(Work work)
    {
        ILookup<long, double> answers = Sheets.SelectMany(sheet => sheet.Labels).ToLookup(label => label.Key, label => label.Value);
        string[] disputes =
        [
            .. answers.Where(row => row.Max() > row.Min()).OrderByDescending(row => row.Max() - row.Min())
                .Select(row => $"row {row.Key + 1} ({string.Join(" and ", row)})"),
        ];
        if (disputes.Length > 0)
        {
            work.Note($"The sheets disagree on {Printable.Count(disputes.Length, "row")}, and the mean of the answers is used. "
                + $"The widest gaps first: {Printable.Listed(disputes)}.");
        }

        NoteOtherUnits(work);
        return answers.ToDictionary(row => row.Key, row => row.Max() > row.Min() ? row.Average() : row.First());
    }

    /// <summary>The rows by what their sheets say of how they were chosen.</summary>
    public ILookup<string, long> RowsByMethod() => Sheets
        .SelectMany(sheet => sheet.Rows.Select(row => (Method: sheet.MethodOf(row.Value) ?? "", Row: row.Key)))
        .ToLookup(row => row.Method, row => row.Row, StringComparer.OrdinalIgnoreCase);

    /// <summary>Of several sidecars, that of the latest round covers the others.</summary>
    public Sidecar? FindSidecar() =>
        Sheets.Select(sheet => Sidecar.Find(sheet.File.Path)).MaxBy(sidecar => (sidecar?.PoolRows, sidecar?.Selection.Length));

    // The parts of one sheet are alike, so sizes that are far apart, with no overlap to speak of, come from their labellers.
    private void NoteOtherUnits(Work work)
    {
        Sizes[] sizes =
        [
            .. Sheets.Select(sheet => new Sizes(sheet.File.Path, [.. sheet.Labels.Values.Select(Math.Abs).Where(size => size > 0).Order()]))
                .Where(one => one.Sorted.Length >= 5).OrderBy(one => one.Quartile(2)),
        ];
        if (sizes is [var low, .., var high] && high.Quartile(2) > 8 * low.Quartile(2) && high.Quartile(1) > 2 * low.Quartile(3))
        {
            work.Note($"A typical label is {Printable.Rounded(low.Quartile(2))} in {low.Path}, and {Printable.Rounded(high.Quartile(2))} "
                + $"in {high.Path}. If one of them is in another unit, such as thousands, convert its labels.");
        }
    }

    private sealed record Sizes(string Path, double[] Sorted)
    {
        public double Quartile(int which) => Sorted[which * Sorted.Length / 4];
    }
}
