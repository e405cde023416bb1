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

        return answers.ToDictionary(row => row.Key, row => row.Max() > row.Min() ? row.Average() : row.First());
    }

    /// <summary>The rows by what their sheets say of how they were chosen.</summary>
    public ILookup<string, long> RowsByMethod() => Sheets
        .SelectMany(sheet => sheet.Rows.Select(row => (Method: sheet.MethodOf(row.Value) ?? "", Row: row.Key)))
        .ToLookup(row => row.Method, row => row.Row, StringComparer.OrdinalIgnoreCase);

    /// <summary>Of several sidecars, that of the latest round covers the others.</summary>
    public Sidecar? FindSidecar() =>
        Sheets.Select(sheet => Sidecar.Find(sheet.File.Path)).MaxBy(sidecar => (sidecar?.PoolRows, sidecar?.Selection.Length));
}
