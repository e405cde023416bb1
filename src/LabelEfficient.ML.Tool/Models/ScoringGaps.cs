namespace LabelEfficient.ML.Tool.Models;

internal sealed record UnseenCategory(string Column, long Rows, long FirstLine, string FirstValue, string ScoredAs);

/// <summary>Counts the cells for which a model has to use a stand-in, so that the user hears of each kind.</summary>
internal sealed class ScoringGaps(IReadOnlyList<ColumnReader> readers)
{
    private readonly ColumnReader[] _texts = [.. readers.Where(reader => reader.Column.Kind == ColumnKind.Text)];
    private readonly SortedDictionary<int, UnseenCategory> _unseen = [];

    public IEnumerable<UnseenCategory> Unseen => _unseen.Values;

    public void Inspect(RowReader row)
    {
        foreach (ColumnReader reader in _texts)
        {
            if (reader.Category(row) < 0)
            {
                _unseen[reader.Index] = _unseen.TryGetValue(reader.Index, out UnseenCategory? soFar)
                    ? soFar with { Rows = soFar.Rows + 1 }
                    : new UnseenCategory(reader.Column.Name, 1, row.Line, row[reader.Index].ToString(), reader.Column.Categories[0]);
            }
        }
    }

    public void Report(FileProfile profile, Work work)
    {
        foreach (UnseenCategory unseen in Unseen)
        {
            work.Note($"{CellText.Quote(unseen.Column)} has a value that the model has not seen in {Printable.Count(unseen.Rows, "row")}, "
                + $"first {CellText.Quote(unseen.FirstValue)} on line {unseen.FirstLine}. Those were scored as {CellText.Quote(unseen.ScoredAs)}.");
        }

        foreach (ColumnReader reader in readers.Except(_texts))
        {
            if (profile.RowCount - profile[reader.Index].Filled is > 0 and long blanks)
            {
                work.Note($"{CellText.Quote(reader.Column.Name)} is blank in {Printable.Count(blanks, "row")}. Those were scored with the pool's mean.");
            }
        }
    }
}
