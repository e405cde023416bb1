using LabelEfficient.ML.Tool.Faults;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>Consecutive rows of one file, held by column. A column that was not asked for is null.</summary>
/// <param name="First">The place of the first row.</param>
/// <param name="LineOffsets">Each row's distance from the first; null if the rows follow line by line.</param>
internal sealed record RowBlock(int Count, CellColumn?[] Columns, Place First, int[]? LineOffsets)
{
    public const int MostRows = ushort.MaxValue;

    public CellColumn this[int column] => Columns[column] ?? throw new InvalidOperationException($"Column {column} was not read.");

    public Place PlaceOf(int row) => First with { Line = First.Line + (LineOffsets?[row] ?? row) };
}

/// <summary>One data row of a table.</summary>
/// <param name="Index">The row's 0-based position among the table's data rows.</param>
internal readonly record struct Row(RowBlock Block, int Offset, long Index)
{
    public Place Place => Block.PlaceOf(Offset);

    /// <summary>A cell, cleaned.</summary>
    public string this[int column] => Block[column].Text(Code(column));

    public int Code(int column) => Block[column].Codes[Offset];

    public string Verbatim(int column) => Block[column].Verbatim(Code(column));

    public InputException Fault(string message) => InputException.At(Place, message);
}
