using LabelEfficient.ML.Tool.Files;

namespace LabelEfficient.ML.Tool.Workbooks;

internal sealed record Worksheet(string Name, bool IsHidden);

/// <summary>A cell that is not empty, as the text that a CSV file would have for it.</summary>
/// <param name="IsTypedFraction">Whether it is stored as a number, and its text has a decimal point.</param>
internal readonly record struct WorksheetCell(int Column, string Text, bool IsTypedFraction = false);

/// <param name="Number">The row's number as a spreadsheet shows it.</param>
internal sealed record WorksheetRow(int Number, List<WorksheetCell> Cells);

/// <summary>An open workbook of either format.</summary>
internal abstract class Workbook : IDisposable
{
    public const int MostRows = 1_048_576;
    public const int MostColumns = 16_384;

    public abstract IReadOnlyList<Worksheet> Worksheets { get; }

    public static bool IsXlsx(string path) => InputFile.Start(path) is [(byte)'P', (byte)'K', 3, 4, ..];

    public static bool IsWorkbook(string path) => IsXlsx(path) || InputFile.Start(path) is [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Workbook Open(string path) => IsXlsx(path) ? new XlsxWorkbook(path) : new XlsWorkbook(path);

    /// <summary>The rows that hold anything.</summary>
    public abstract IEnumerable<WorksheetRow> Rows(string worksheet);

    public abstract void Dispose();
}
