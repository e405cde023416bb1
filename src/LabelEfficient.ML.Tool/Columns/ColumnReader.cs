namespace LabelEfficient.ML.Tool.Columns;

/// <summary>Reads a known column from one file, in the position and the spelling that it has there.</summary>
internal sealed class ColumnReader
{
    private static readonly ReadOnlyMemory<char> Blank = Column.BlankCategory.AsMemory();

    private readonly Dictionary<ReadOnlyMemory<char>, int> _categories;

    /// <param name="purpose">Ends the sentence "The file has no column X, ...".</param>
    public ColumnReader(FileProfile profile, Column column, string purpose, string remedy = "Correct or empty the cell.")
    {
        Column = column;
        Index = profile.File.Require(column.Name, purpose);
        _categories = column.Categories.Select((text, i) => (text, i)).ToDictionary(pair => pair.text.AsMemory(), pair => pair.i, CellText.Comparer);
        if (column.Kind != ColumnKind.Text)
        {
            Spelling = profile.SpellingOf(Index, column.Kind == ColumnKind.Date ? Spelling.DayFirst : Spelling.DecimalPoint, remedy);
        }
    }

    public Column Column { get; }

    public int Index { get; }

    public Spelling Spelling { get; }

    public static ColumnReader ForLabel(FileProfile profile, string label) =>
        new(profile, new Column(label, ColumnKind.Number), "which --label names", "Write a plain number, or leave the cell empty.");

    /// <summary>The number, or the date in ticks; NaN if the cell is blank.</summary>
    public double Value(RowReader row) => Spelling.Read(row[Index].Span);

    /// <summary>The cell's position among the column's categories; -1 if it is none of them.</summary>
    public int Category(RowReader row) => _categories.GetValueOrDefault(row[Index].IsEmpty ? Blank : row[Index], -1);
}
