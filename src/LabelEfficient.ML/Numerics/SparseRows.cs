namespace LabelEfficient.ML.Numerics;

/// <summary>Rows stored as their nonzeros, in ascending columns, and the kernels that skip the zeros.</summary>
internal sealed class SparseRows(int rows, int entries)
{
    private readonly int[] _starts = new int[rows + 1];
    private readonly int[] _columns = new int[entries];
    private readonly double[] _values = new double[entries];
    private int _length;

    public int Capacity => entries;

    public void Clear() => _length = 0;

    public void Append(int column, double value)
    {
        _columns[_length] = column;
        _values[_length++] = value;
    }

    public void EndRow(int row) => _starts[row + 1] = _length;

    public Span<double> Values(int row) => _values.AsSpan(_starts[row].._starts[row + 1]);

    public void CopyTo(Matrix dense)
    {
        dense.Clear();
        for (int i = 0; i < dense.Rows; i++)
        {
            AddRowTo(dense.Row(i), i, 1);
        }
    }

    public double Dot(int row, ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int e = _starts[row]; e < _starts[row + 1]; e++)
        {
            sum += _values[e] * vector[_columns[e]];
        }

        return sum;
    }

    public void AddRowTo(Span<double> target, int row, double scale)
    {
        for (int e = _starts[row]; e < _starts[row + 1]; e++)
        {
            target[_columns[e]] += scale * _values[e];
        }
    }

    public void Multiply(Matrix right, Matrix result)
    {
        for (int i = 0; i < result.Rows; i++)
        {
            Span<double> target = result.PaddedRow(i);
            target.Clear();
            for (int e = _starts[i]; e < _starts[i + 1]; e++)
            {
                Vectors.AddScaled(target, _values[e], right.PaddedRow(_columns[e]));
            }
        }
    }

    public void AddGramTo(Matrix gram, int count)
    {
        for (int i = 0; i < count; i++)
        {
            int end = _starts[i + 1];
            for (int e = _starts[i]; e < end; e++)
            {
                Span<double> target = gram.Row(_columns[e]);
                double value = _values[e];
                for (int f = e; f < end; f++)
                {
                    ref double entry = ref target[_columns[f]];
                    entry = Vectors.MultiplyAdd(value, _values[f], entry);
                }
            }
        }
    }
}
