using System.Text;
using CsvHelper;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>Writes rows as UTF-8, in a form that a spreadsheet opens without running any cell.</summary>
internal sealed class CsvOutput(Stream stream, char separator, string newLine = "\n") : IDisposable
{
    private readonly CsvWriter _writer = CsvWriter.Create(stream, new CsvWriterOptions { Separator = separator, NewLine = newLine }, leaveOpen: true);

    /// <summary>Tabs for a .tsv file; otherwise semicolons if the source has them, and commas if not.</summary>
    public static char SeparatorFor(string path, CsvFile source) =>
        path.EndsWith(".tsv", StringComparison.OrdinalIgnoreCase) ? '\t' : source.Separator == ';' ? ';' : ',';

    /// <summary>Excel needs a byte-order mark to read anything but ASCII, and scripts are better off without one.</summary>
    public static void MarkUnlessAscii(Stream stream, bool isAscii) => stream.Write(isAscii ? [] : Encoding.UTF8.Preamble);

    public void Write(ReadOnlySpan<char> cell)
    {
        if (CellText.LooksLikeFormula(cell))
        {
            cell = $"{CellText.FormulaEscape}{cell}";
        }

        // A spreadsheet may split at all three separators, and a formula could begin after any of them.
        _writer.WriteField(cell, cell.ContainsAny(";,\t") && !NumberText.IsNumber(cell) ? CsvQuoting.Always : CsvQuoting.WhenNeeded);
    }

    public void EndRow() => _writer.EndRecord();

    public void WriteRow(IEnumerable<string> cells)
    {
        foreach (string cell in cells)
        {
            Write(cell);
        }

        EndRow();
    }

    public void Dispose() => _writer.Dispose();
}
