namespace LabelEfficient.ML.Tool.Columns;

/// <summary>A column's cells that are words, kept while they are few. Once its unit is known, some may prove to be blanks.</summary>
internal sealed class StrayWords
{
    private const int Most = 32;

    private readonly List<(CellExample First, long Cells)> _words = [];
    private bool _overflowed;

    public CellExample? First => _words.Count == 0 ? null : _words[0].First;

    public void Add(string text, long cells, Func<CellExample> first)
    {
        if (_overflowed)
        {
            return;
        }

        int known = _words.FindIndex(word => word.First.Text == text);
        if (known >= 0)
        {
            _words[known] = (_words[known].First, _words[known].Cells + cells);
        }
        else
        {
            _words.Add((first(), cells));
            _overflowed = _words.Count > Most;
        }
    }

    public void Append(StrayWords later) => later._words.ForEach(word => Add(word.First.Text, word.Cells, () => word.First));

    /// <summary>Removes the words that pass the test, and returns them. It takes none if there were too many to count.</summary>
    public (string Text, long Cells)[] Take(Func<string, bool> test)
    {
        (CellExample First, long Cells)[] taken = _overflowed ? [] : [.. _words.Where(word => test(word.First.Text))];
        _words.RemoveAll(taken.Contains);
        return Array.ConvertAll(taken, word => (word.First.Text, word.Cells));
    }
}
