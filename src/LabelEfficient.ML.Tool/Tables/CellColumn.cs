using System.Text;
using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>
/// One column of a block: its distinct cells in order of appearance, and each row's code among them.
/// So a cell is parsed once a block, however often it is repeated. Where repeats are rare, equal cells may differ in code.
/// </summary>
/// <param name="utf8">The distinct cells, end to end.</param>
/// <param name="starts">Where each of them starts, and where the last ends.</param>
internal sealed class CellColumn(byte[] utf8, int[] starts, ushort[] codes)
{
    private string?[]? _texts;

    public byte[] Utf8 => utf8;

    public int[] Starts => starts;

    public ushort[] Codes => codes;

    public int DistinctCount => starts.Length - 1;

    /// <summary>Whether the file holds some of the cells as numbers with a fraction, which are then spelled with a point.</summary>
    public bool HasTypedFractions { get; init; }

    public ReadOnlySpan<byte> Bytes(int code) => utf8.AsSpan(starts[code], starts[code + 1] - starts[code]);

    /// <summary>The cell as the file has it.</summary>
    public string Verbatim(int code) => Encoding.UTF8.GetString(Bytes(code));

    /// <summary>The cell, cleaned.</summary>
    public string Text(int code) => (_texts ??= new string?[DistinctCount])[code] ??= CellText.Clean(Verbatim(code));

    /// <summary>How many rows have each code.</summary>
    public int[] Counts()
    {
        int[] counts = new int[DistinctCount];
        foreach (ushort code in codes)
        {
            counts[code]++;
        }

        return counts;
    }

    public int FirstRowOf(int code) => codes.AsSpan().IndexOf((ushort)code);
}
