using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Sampling;

/// <summary>Consecutive rows and their leverage, with room for one number and one mark a row that a pass works out.</summary>
internal sealed class WhitenedBlock(int capacity, LinearMap whitener)
{
    private RowBlock? _rows;
    private Matrix? _whitened;
    private Matrix? _marked;

    public long First => _rows!.First;

    public int Count => _rows!.Count;

    public double[] Leverage { get; } = new double[capacity];

    public double[] Numbers { get; } = new double[capacity];

    public int[] Marks { get; } = new int[capacity];

    /// <summary>What was last whitened. Most passes need only the leverage.</summary>
    public Matrix Whitened => _whitened!;

    public void Measure(RowBlock rows, NormMap leverage) => leverage.Apply(_rows = rows, Leverage, ref _whitened);

    public void WhitenAll() => _rows!.Apply(whitener, Space(Count));

    /// <summary>The rows with a positive mark, one after another.</summary>
    public void WhitenMarked()
    {
        int count = 0;
        for (int i = 0; i < Count; i++)
        {
            if (Marks[i] > 0)
            {
                _rows!.CopyRowTo((_marked ??= new Matrix(capacity, _rows.Width)).Row(count++), i);
            }
        }

        if (count > 0)
        {
            whitener.Apply(_marked!.Top(count), Space(count));
        }
    }

    private Matrix Space(int rows) =>
        (_whitened = _whitened?.Rows >= rows ? _whitened : new Matrix(capacity, whitener.Outputs)).Top(rows);
}
