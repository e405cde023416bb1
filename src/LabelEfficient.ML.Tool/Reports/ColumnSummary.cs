using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>What was inferred about a column, as every command reports it.</summary>
internal sealed record ColumnSummary(string Name, string Kind, int Features, long Blanks, string Detail, string? Unit)
{
    public static readonly string[] Headings = ["Column", "Read as", "Detail"];

    public static ColumnSummary[] Of(Pool pool) => [.. pool.Columns.Select(Of)];

    public static void Print(Printer printer, Pool pool, int rank)
    {
        printer.Table(Headings, Headings.Length, Of(pool).Select(column => column.ToCells()));
        string features = Printable.Count(pool.Layout.Features.Count, "feature");
        printer.Line($"{Printable.Count(pool.RowCount, "row")}, {features}, rank {rank} with the intercept.");
    }

    public string[] ToCells() => [Name, Kind, Detail];

    private static ColumnSummary Of(Column column)
    {
        bool isTime = column.Unit == Units.Clock;
        string kind = isTime ? "time" : column.Kind.ToString().ToLowerInvariant();
        return new(column.Name, kind, column.Width, column.Blanks, string.Join("; ", Details(column)), isTime ? "hours" : column.Unit);
    }

    private static IEnumerable<string> Details(Column column)
    {
        if (column.Kind is ColumnKind.Unused or ColumnKind.Text)
        {
            yield return column.Kind == ColumnKind.Text
                ? $"{column.Categories.Count:N0} categories, compared with {CellText.Quote(column.Categories[0])}"
                : column.Reason ?? "";
            yield break;
        }

        if (column.Kind == ColumnKind.Date)
        {
            yield return $"{DateText.Format(column.Origin)} to {DateText.Format(column.Top)}";
        }

        if (column.Unit is not null)
        {
            yield return column.Unit == Units.Clock ? "in hours" : $"in {column.Unit}";
        }

        if (column.Multipliers is not null)
        {
            yield return $"{string.Join(" and ", column.Multipliers)} multiplied out";
        }

        if (column.Blanks > 0)
        {
            string mean = column.Kind == ColumnKind.Date ? DateText.Format(column.Mean) : Printable.Number(column.Mean);
            yield return $"{Printable.Count(column.Blanks, "blank")} filled with the mean, {mean}";
        }
    }
}
