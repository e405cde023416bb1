namespace LabelEfficient.ML.Numerics;

/// <summary>
/// Consecutive rows of a source, in double precision. With an intercept, column 0 is 1 and the others are shifted.
/// A block is scratch space: a pass may overwrite it.
/// </summary>
internal sealed class RowBlock(int capacity, int width)
{
    private Matrix? _dense;

    public int Capacity => capacity;

    public int Width => width;

    /// <summary>The position of the first row in its source.</summary>
    public long First { get; private set; }

    public int Count { get; private set; }

    /// <summary>Set when the block lists its nonzeros and <see cref="Dense"/> is not filled.</summary>
    public SparseRows? Sparse { get; set; }

    /// <summary>Numbers that go with the rows, such as labels: one array for each column that the source adds.</summary>
    public double[][] Extras { get; init; } = [];

    public Matrix Dense => _dense ??= new Matrix(capacity, width);

    /// <summary>Sized to stay in the second-level cache, and by the width alone, so that rounding never depends on the load.</summary>
    public static int CapacityFor(int width) => Math.Clamp((1 << 15) / Matrix.Pad(width) / 8 * 8, 256, 2048);

    public void Reset(long first, int count) => (First, Count, Sparse) = (first, count, null);

    public Matrix Densify()
    {
        Sparse?.CopyTo(Dense.Top(Count));
        Sparse = null;
        return Dense.Top(Count);
    }

    public void Apply(LinearMap map, Matrix result)
    {
        if (Sparse is null)
        {
            map.Apply(Dense.Top(Count), result.Top(Count));
        }
        else
        {
            Sparse.Multiply(map.Matrix, result.Top(Count));
        }
    }

    /// <summary>Adds the upper triangle of XᵀX.</summary>
    public void AddGramTo(Matrix gram, Cores cores)
    {
        if (Sparse is null)
        {
            Matrix rows = Dense.Top(Count);
            new Product(rows, rows, gram) { TransposeLeft = true, UpperOnly = true, Sign = 1 }.Run(cores);
        }
        else
        {
            Sparse.AddGramTo(gram, Count);
        }
    }

    public double Dot(int row, double[] padded) => Sparse?.Dot(row, padded) ?? Vectors.Dot(Dense.PaddedRow(row), padded);

    public void AddRowTo(Span<double> padded, int row, double scale)
    {
        if (Sparse is null)
        {
            Vectors.AddScaled(padded, scale, Dense.PaddedRow(row));
        }
        else
        {
            Sparse.AddRowTo(padded, row, scale);
        }
    }

    public void ScaleRow(int row, double scale) => Vectors.Scale(Sparse is null ? Dense.PaddedRow(row) : Sparse.Values(row), scale);
}
