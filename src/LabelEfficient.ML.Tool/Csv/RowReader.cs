namespace LabelEfficient.ML.Tool.Csv;

/// <summary>Reads the data rows of a table, and refuses one that does not fit the header.</summary>
internal sealed class RowReader(CsvFile file, RecordReader records, int fewestCells) : IDisposable
{
    /// <summary>The row's 0-based position among the data rows.</summary>
    public long Index { get; private set; } = -1;

    public long Line => records.Line;

    /// <summary>A cell, valid until the next read.</summary>
    public ReadOnlyMemory<char> this[int column] => records[column];

    public bool Read()
    {
        if (!records.Read())
        {
            return false;
        }

        if (records.HasOpenQuote)
        {
            throw Fault("a quote opens here and is not closed in its cell. Close it, or remove it.");
        }

        if (records.Count < fewestCells)
        {
            throw Fault($"the row has only {records.Count} of the header's {fewestCells} cells. Complete the row, or remove it.");
        }

        if (records.Extent > file.Names.Count)
        {
            throw Fault($"the row has {records.Count} cells, but the header has {file.Names.Count}. Put quotes around a cell that holds the separator.");
        }

        Index++;
        return true;
    }

    public string[] ToStrings() => [.. Enumerable.Range(0, file.Names.Count).Select(column => this[column].ToString())];

    public InputException Fault(string message) => InputException.At(file.Path, Line, message);

    public void Dispose() => records.Dispose();
}
