using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>Finds a cell among a column's categories, even if a spreadsheet has made TRUE of true, or 2134 of 02134.</summary>
internal sealed class CategoryIndex
{
    public const int Unseen = -1;

    private readonly Dictionary<string, int> _exact = [];
    private readonly Lazy<ILookup<object, int>> _byMeaning;

    public CategoryIndex(IReadOnlyList<string> categories)
    {
        foreach (string category in categories)
        {
            _exact.Add(category, _exact.Count);
        }

        _byMeaning = new(() => _exact
            .SelectMany(category => Meanings(category.Key).Select(meaning => (Meaning: meaning, Index: category.Value)))
            .ToLookup(pair => pair.Meaning, pair => pair.Index));
    }

    /// <summary>A cell that could be either of two categories is unseen, and so is reported.</summary>
    public int Find(string cell)
    {
        if (_exact.TryGetValue(cell.Length == 0 ? Column.BlankCategory : cell, out int index))
        {
            return index;
        }

        return Meanings(cell).SelectMany(meaning => _byMeaning.Value[meaning]).Distinct().ToArray() is [int only] ? only : Unseen;
    }

    private static object[] Meanings(string text)
    {
        if (CellText.Truth(text) is bool truth)
        {
            return [truth];
        }

        // Beyond 15 digits, different codes make one number.
        if (QuantityText.Parse(text) is { Exists: true } number)
        {
            double value = double.IsNaN(number.WithPoint) ? number.WithComma : number.WithPoint;
            return Math.Abs(value) < 1e15 ? [(value, number.Unit)] : [];
        }

        return [.. new[] { Spelling.DayFirst.Read(text), Spelling.MonthFirst.Read(text) }.Where(double.IsFinite).Cast<object>()];
    }
}
