using System.Buffers;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>What any cell's text can mean, whatever its column holds.</summary>
internal static class CellText
{
    /// <summary>Put before a cell that a spreadsheet would run as a formula.</summary>
    public const char FormulaEscape = '\'';

    private static readonly SearchValues<char> FormulaStarts = SearchValues.Create("=+-@");
    private static readonly string[] MissingMarks = ["NA", "N/A", "#N/A", "NaN", "null"];

    /// <summary>Lets a dictionary be searched with a cell that is still in the reader's buffer.</summary>
    public static IEqualityComparer<ReadOnlyMemory<char>> Comparer { get; } =
        EqualityComparer<ReadOnlyMemory<char>>.Create((a, b) => a.Span.SequenceEqual(b.Span), cell => string.GetHashCode(cell.Span));

    /// <summary>Whether the cell stands for no value in a column of numbers or dates.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell)
    {
        if (cell.IsEmpty || cell.Length > 4 || char.IsAsciiDigit(cell[0]))
        {
            return cell.IsEmpty;
        }

        foreach (string mark in MissingMarks)
        {
            if (cell.Equals(mark, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    public static bool LooksLikeFormula(ReadOnlySpan<char> cell) =>
        !cell.IsEmpty && FormulaStarts.Contains(cell[0]) && !NumberText.IsNumber(cell);

    public static string WithoutSpace(string text) => string.Concat(text.Where(c => !char.IsWhiteSpace(c)));

    /// <summary>The cell in quotes, cut to a length that suits a message.</summary>
    public static string Quote(ReadOnlySpan<char> cell) => cell.Length <= 60 ? $"'{cell}'" : $"'{cell[..57]}...'";
}
