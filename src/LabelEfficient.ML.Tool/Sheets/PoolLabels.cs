using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The labels that a pool's own column holds for some rows. They are looked up only once the rows have been chosen.</summary>
internal sealed class PoolLabels
{
    private readonly Dictionary<long, (string Text, Quantity Number)> _labels = [];
    private readonly SortedDictionary<long, string> _unreadable = [];
    private readonly Spelling? _spelling;

    /// <param name="readRows">Gives the wanted rows with one column, if the pool has the label's.</param>
    public PoolLabels(TableFile pool, string label, Func<int, IEnumerable<Row>> readRows)
    {
        if (pool.IndexOf(label) is not int column || !pool.HasCells(column))
        {
            return;
        }

        foreach (Row row in readRows(column))
        {
            Add(row.Index, row[column], pool.RulesOf(column));
        }

        bool areFlags = _labels.Values.All(known => known.Text is "0" or "1");
        bool areTwoWords = TwoWords.Among([.. _labels.Values.Select(known => known.Text), .. _unreadable.Values]) is not null;
        bool IsAnswer(string cell) => areFlags && (areTwoWords || TwoWords.Known(cell) is not null);
        foreach ((long row, string word) in _unreadable.Where(cell => IsAnswer(cell.Value)).ToArray())
        {
            AreWords = _unreadable.Remove(row);
            _labels.Add(row, (word, Quantity.Nothing));
        }

        // A decimal mark that any label proves holds for them all.
        bool Proves(Spelling spelling) => _labels.Values.Any(known => double.IsNaN(known.Number.In(spelling.Rival())));
        _spelling = Proves(Spelling.DecimalPoint) ? Spelling.DecimalPoint
            : Proves(Spelling.DecimalComma) ? Spelling.DecimalComma
            : null;
    }

    public int Count => _labels.Count;

    /// <summary>Whether they are answers such as yes and no.</summary>
    public bool AreWords { get; }

    /// <summary>Rows whose cell holds something other than a label or a blank.</summary>
    public IReadOnlyList<long> Unreadable => [.. _unreadable.Keys];

    /// <summary>The label as the pool writes it, unless the sheet has another decimal mark; empty if there is none.</summary>
    public string Cell(long row, Spelling ofPool, Spelling ofSheet)
    {
        if (!_labels.TryGetValue(row, out (string Text, Quantity Number) known))
        {
            return "";
        }

        Spelling own = _spelling ?? ofPool;
        bool isRespelled = own != ofSheet && known.Number.Unit == Units.None && double.IsFinite(known.Number.In(own));
        return isRespelled ? NumberText.Format(known.Number.In(own), ofSheet) : known.Text;
    }

    /// <summary>Whether a sheet's cell says what the pool does.</summary>
    public bool Matches(long row, string cell) => _labels.TryGetValue(row, out (string Text, Quantity Number) known)
        ? cell == known.Text || QuantityText.Parse(cell).WithPoint == known.Number.In(_spelling ?? Spelling.DecimalPoint)
        : cell.Length == 0;

    private void Add(long row, string cell, CellRules rules)
    {
        if (rules.IsMissing(cell))
        {
            return;
        }

        if (rules.Number(cell) is { Exists: true } number)
        {
            _labels.Add(row, (cell, number));
        }
        else
        {
            _unreadable.Add(row, cell);
        }
    }
}
