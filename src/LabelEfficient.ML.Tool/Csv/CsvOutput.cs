using System.Text;
using CsvHelper;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>Writes rows as UTF-8, in a form that a spreadsheet opens without running any cell.</summary>
internal sealed class CsvOutput(Stream stream, char separator, string newLine = "\n") : IDisposable
{
    private readonly CsvWriter _writer =
        CsvWriter.Create(stream, new CsvWriterOptions { Separator = separator, NewLine = newLine }, leaveOpen: true);

    /// <summary>Tabs for a .tsv file; otherwise semicolons if the source has them, and commas if not.</summary>
    public static char SeparatorFor(string path, TableFile source)
    {
        bool isTsv = path.EndsWith(".tsv", StringComparison.OrdinalIgnoreCase)
            || path.EndsWith(".tsv.gz", StringComparison.OrdinalIgnoreCase);
        return isTsv ? '\t' : source.Separator == ';' ? ';' : ',';
    }

    /// <summary>Excel needs a byte-order mark to read anything but ASCII, and scripts are better off without one.</summary>
    public static void MarkUnlessAscii(Stream stream, bool isAscii) => stream.Write(isAscii ? [] : Encoding.UTF8.Preamble);

    public void WriteRows(IEnumerable<string[]> rows)
    {
        foreach (string[] row in rows)
        {
            Array.ForEach(row, Write);
            _writer.EndRecord();
        }
    }

    public void Dispose() => _writer.Dispose();

    private void Write(string cell)
    {
        ReadOnlySpan<char> text = CellText.CouldRun(cell) ? $"{CellText.FormulaEscape}{cell.TrimStart()}" : cell;

        // A spreadsheet may split at all three separators, and a formula could begin after any of them.
        bool needsQuotes = text.ContainsAny(";,\t") && !NumberText.IsNumber(text);
        _writer.WriteField(text, needsQuotes ? CsvQuoting.Always : CsvQuoting.WhenNeeded);
    }
}
