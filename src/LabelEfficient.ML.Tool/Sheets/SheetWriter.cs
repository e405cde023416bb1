using System.Globalization;
using System.Text;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>Writes a sheet and its sidecar.</summary>
internal sealed class SheetWriter(Pool pool, RowSelection selection, Work work)
{
    private const string Step = "Writing the sheet";

    /// <summary>The positions of the pool's columns that a sheet shows: all but the label.</summary>
    private IEnumerable<int> OwnColumns => pool.Profile.RealColumns.Where(i => !pool.Choices.IsLabel(pool.File.Names[i]));

    public void WriteNew(string path, Action checkDestination) => Write(path, checkDestination, stream =>
    {
        string label = pool.Choices.Label!;
        int[] columns = [.. OwnColumns];
        CsvOutput.MarkUnlessAscii(stream, pool.File.Encoding.IsAscii && Ascii.IsValid(label));
        using var output = new CsvOutput(stream, CsvOutput.SeparatorFor(path, pool.File));
        output.WriteRow([Sheet.RowColumn, .. columns.Select(i => Sheet.NameFor(pool.File.Names[i])), label]);
        foreach (RowReader row in pool.RowsAt(selection.RowIndices, Step, work))
        {
            output.WriteRow([RowNumber(row), .. columns.Select(i => row[i].ToString()), ""]);
        }
    });

    /// <summary>Copies the sheet's text as it is, so that nothing typed in it can be lost, and adds the rows that it lacks.</summary>
    public void WriteExtended(string path, Sheet sheet, Action checkDestination) => Write(path, checkDestination, stream =>
    {
        string text = ReadText(sheet.File);
        string newLine = text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        CsvOutput.MarkUnlessAscii(stream, pool.File.Encoding.IsAscii && Ascii.IsValid(text));
        stream.Write(Encoding.UTF8.GetBytes(text[^1] is '\n' or '\r' ? text : text + newLine));

        Func<RowReader, string>[] cells = [.. sheet.File.Names.Select(name => CellSource(name, sheet.Profile.NumberSpelling))];
        using var output = new CsvOutput(stream, sheet.File.Separator, newLine);
        foreach (RowReader row in pool.RowsAt(selection.RowIndices.Where(index => !sheet.Rows.ContainsKey(index)), Step, work))
        {
            output.WriteRow(cells.Select(cell => cell(row)));
        }

        sheet.File.EnsureUnchanged();
    });

    private static string RowNumber(RowReader row) => (row.Index + 1).ToString(CultureInfo.InvariantCulture);

    private static string ReadText(CsvFile file)
    {
        using var reader = new StreamReader(CsvFile.OpenStream(file.Path), file.Encoding.Encoding);
        return reader.ReadToEnd();
    }

    // Numbers follow the sheet's decimal mark, which a spreadsheet may have changed.
    private Func<RowReader, string> CellSource(string sheetColumn, Spelling numbers)
    {
        if (CsvFile.NameComparer.Equals(sheetColumn, Sheet.RowColumn))
        {
            return RowNumber;
        }

        int index = OwnColumns.FirstOrDefault(i => CsvFile.NameComparer.Equals(Sheet.NameFor(pool.File.Names[i]), sheetColumn), -1);
        ColumnReader? reader = pool.Readers.FirstOrDefault(r => r.Index == index && r.Column.Kind == ColumnKind.Number && r.Spelling != numbers);
        return row =>
            index < 0 ? ""
            : reader?.Value(row) is double value and not double.NaN && row[index].Span.ContainsAny('.', ',') ? NumberText.Format(value, numbers)
            : row[index].ToString();
    }

    private void Write(string path, Action checkDestination, Action<Stream> writeSheet)
    {
        if (selection.RowIndices.Count > Sheet.MostRows)
        {
            throw new InputException($"That takes {selection.RowIndices.Count:N0} rows, and the limit for a sheet is {Sheet.MostRows:N0}. Ask for fewer labels, or use the library.");
        }

        using var sheet = new StagedFile(path);
        using var sidecar = new StagedFile(Sidecar.PathFor(path));
        writeSheet(sheet.Stream);
        Sidecar.Write(sidecar.Stream, pool, selection);

        // Labels may have been saved there while the rows were being chosen.
        checkDestination();

        // The sheet goes first: it is the one that a spreadsheet may have locked, and it can do without its sidecar.
        sheet.Commit();
        sidecar.Commit();
    }
}
