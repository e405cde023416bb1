using LabelEfficient.ML.Tool.Faults;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>Collects rows into a block. It can be used again after each.</summary>
internal sealed class RowBlockBuilder(IEnumerable<bool> wanted)
{
    private readonly List<int> _offsets = [];
    private long _firstLine;

    /// <summary>Null for a column that is not wanted. Each of the others must be given one cell a row.</summary>
    public CellColumnBuilder?[] Columns { get; } = [.. wanted.Select(isWanted => isWanted ? new CellColumnBuilder() : null)];

    public int Count => _offsets.Count;

    public void EndRow(long line)
    {
        _firstLine = _offsets.Count == 0 ? line : _firstLine;
        _offsets.Add((int)(line - _firstLine));
    }

    public RowBlock Build(string file, string lineNoun)
    {
        bool isLineByLine = Count == 0 || _offsets[^1] == Count - 1;
        CellColumn?[] columns = Array.ConvertAll(Columns, column => column?.Build());
        var block = new RowBlock(Count, columns, new Place(file, _firstLine, lineNoun), isLineByLine ? null : [.. _offsets]);
        _offsets.Clear();
        return block;
    }
}
