namespace LabelEfficient.ML.Tool.Output;

/// <summary>What was inferred about a column, as every command reports it.</summary>
internal sealed record ColumnSummary(string Name, ColumnKind Kind, int Features, long Blanks, string Detail)
{
    public static readonly string[] Headings = ["Column", "Read as", "Detail"];

    public static ColumnSummary[] Of(Pool pool) => [.. pool.Columns.Select(c => new ColumnSummary(c.Name, c.Kind, c.Width, c.Blanks, Describe(c)))];

    public static void Print(Printer printer, Pool pool, int rank)
    {
        printer.Table(Headings, Headings.Length, Of(pool).Select(column => column.ToCells()));
        printer.Line($"{Printable.Count(pool.RowCount, "row")}, {Printable.Count(pool.Layout.Features.Count, "feature")}, rank {rank} with the intercept.");
    }

    public string[] ToCells() => [Name, Kind.ToString().ToLowerInvariant(), Detail];

    private static string Describe(Column column) => column switch
    {
        { Kind: ColumnKind.Unused } => column.Reason ?? "",
        { Kind: ColumnKind.Text } => $"{column.Categories.Count:N0} categories, compared with {CellText.Quote(column.Categories[0])}",
        { Blanks: 0 } => "",
        _ => $"{Printable.Count(column.Blanks, "blank")} filled with the mean, {(column.Kind == ColumnKind.Date ? DateText.Format(column.Mean) : Printable.Number(column.Mean))}",
    };
}
