namespace LabelEfficient.ML.Numerics;

/// <summary>A matrix that rows are multiplied by. It knows where its columns end, so a triangle costs half.</summary>
internal sealed class LinearMap
{
    private readonly int[] _depths;

    public LinearMap(Matrix matrix)
    {
        Matrix = matrix;
        _depths = new int[matrix.PaddedColumns];
        for (int i = 0; i < matrix.Rows; i++)
        {
            int first = matrix.Row(i).IndexOfAnyExcept(0.0);
            if (first >= 0)
            {
                _depths.AsSpan(first).Fill(i + 1);
            }
        }
    }

    public Matrix Matrix { get; }

    public int Outputs => Matrix.Columns;

    /// <summary>How many leading rows can be nonzero in the columns up to this one.</summary>
    public int Depth(int column) => _depths[column];

    public void Apply(Matrix rows, Matrix result) => new Product(rows, Matrix, result) { Depths = _depths }.Run(Cores.One);

    /// <summary>left × this.</summary>
    public Matrix After(Matrix left, Cores cores)
    {
        var result = new Matrix(left.Rows, Outputs);
        new Product(left, Matrix, result) { Depths = _depths }.Run(cores);
        return result;
    }
}
