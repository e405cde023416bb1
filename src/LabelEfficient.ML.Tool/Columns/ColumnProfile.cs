using System.Runtime.InteropServices;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>What one pass finds out about a column, in memory that does not grow with the file.</summary>
internal sealed class ColumnProfile(string name, int index)
{
    public const int MostValues = 4096;

    private readonly Dictionary<string, long> _values = [];

    public string Name => name;

    public int Index => index;

    public ColumnTallies Tallies { get; } = new();

    public long Filled => Tallies.Filled;

    /// <summary>Whether the column has more than <see cref="MostValues"/> values, so that only the first are kept.</summary>
    public bool Overflowed => _values.Count > MostValues;

    /// <summary>Each text with its number of cells. What --missing names is counted as empty.</summary>
    public IReadOnlyDictionary<string, long> Values => _values;

    /// <summary>Whether a cell such as 02134 suggests codes.</summary>
    public bool HasLeadingZeros => _values.Keys.Any(text => text is ['0', >= '0' and <= '9', _, ..] && text.All(char.IsAsciiDigit));

    public Tally this[Spelling spelling] => Tallies[spelling];

    public bool Allows(Spelling spelling) => Tallies.Allows(spelling);

    /// <param name="counts">How many rows have each of the block's distinct cells.</param>
    public void Append(CellColumn cells, int[] counts, ColumnTallies tallies, CellRules rules)
    {
        Tallies.Append(tallies);
        for (int code = 0; code < counts.Length && !Overflowed; code++)
        {
            string text = cells.Text(code);
            CollectionsMarshal.GetValueRefOrAddDefault(_values, rules.IsOwnMark(text) ? "" : text, out _) += counts[code];
        }
    }

    public InputException Fault(CellExample cell, string problem) =>
        InputException.At(cell.Place, $"{CellText.Quote(cell.Text)} in column {CellText.Quote(Name)} {problem}");

    public void RefuseErrorCells()
    {
        if (Tallies.FirstError is { } error)
        {
            throw Fault(error, "is not a value. Correct or empty the cell, and save the workbook in a spreadsheet.");
        }
    }
}
