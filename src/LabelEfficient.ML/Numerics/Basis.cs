namespace LabelEfficient.ML.Numerics;

/// <summary>The column space of a source: the map that makes its rows orthonormal, and the directions that are zero.</summary>
internal sealed class Basis
{
    private readonly Matrix _root;
    private readonly Matrix _nullVectors;
    private readonly ColumnScales _scales;
    private readonly Lazy<Matrix> _minimumNormWhitener;

    /// <param name="layout">The columns.</param>
    /// <param name="shift">What was subtracted from each.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="scales">The columns' sizes.</param>
    /// <param name="factors">A root R with RᵀR = XᵀX, the whitener, and one row for each dependent column.</param>
    public Basis(RowLayout layout, double[] shift, long count, ColumnScales scales, (Matrix Root, Matrix Whitener, Matrix NullVectors) factors)
    {
        (Layout, Shift, Count, _scales) = (layout, shift, count, scales);
        (_root, _nullVectors) = (factors.Root, factors.NullVectors);
        Whitener = new LinearMap(factors.Whitener);
        _minimumNormWhitener = new(ProjectOutNullSpace, LazyThreadSafetyMode.PublicationOnly);
    }

    public RowLayout Layout { get; }

    public double[] Shift { get; }

    public long Count { get; }

    public int Rank => Whitener.Outputs;

    /// <summary>W, such that the shifted rows times W have orthonormal columns.</summary>
    public LinearMap Whitener { get; }

    /// <summary>Whitens the rows as <see cref="Whitener"/> does; among such maps its feature coefficients are the smallest.</summary>
    public Matrix MinimumNormWhitener => _minimumNormWhitener.Value;

    public ColumnScales Scales => _scales;

    /// <summary>Rewrites columns of coefficients for the shifted rows so that they apply to the rows as given.</summary>
    public Matrix Unshift(Matrix coefficients)
    {
        Matrix raw = coefficients.Copy();
        for (int j = 1; Layout.HasIntercept && j < raw.Rows; j++)
        {
            Vectors.AddScaled(raw.Row(0), -Shift[j], raw.Row(j));
        }

        return raw;
    }

    /// <summary>σ₁ / σ_rank of the rows as given, with a column of ones if there is an intercept.</summary>
    public double ConditionNumber()
    {
        Matrix root = _root.Copy(), nullVectors = CleanNullVectors();
        for (int i = 0; Layout.HasIntercept && i < root.Rows; i++)
        {
            Vectors.AddScaled(root.Row(i), root[i, 0], Shift);
        }

        for (int i = 0; Layout.HasIntercept && i < nullVectors.Rows; i++)
        {
            nullVectors[i, 0] = -Vectors.Dot(nullVectors.Row(i), Shift) - Vectors.Dot(nullVectors.Row(i), _scales.Means);
        }

        Matrix pseudoInverse = Unshift(Whitener.Matrix);
        Orthogonal.RemoveFromColumns(pseudoInverse, nullVectors);
        return Math.Sqrt(SpectralNorm.Squared(root)) * Math.Sqrt(SpectralNorm.Squared(pseudoInverse));
    }

    private Matrix ProjectOutNullSpace()
    {
        Matrix whitener = Whitener.Matrix;
        if (_nullVectors.Rows == 0)
        {
            return whitener;
        }

        Matrix projected = whitener.Copy();
        Orthogonal.RemoveFromColumns(projected, CleanNullVectors());

        // The intercept is free, and absorbs the constant that the move added to every prediction.
        for (int j = 1; Layout.HasIntercept && j < projected.Rows; j++)
        {
            Vectors.AddScaled(projected.Row(0), _scales.Means[j], whitener.Row(j));
            Vectors.AddScaled(projected.Row(0), -_scales.Means[j], projected.Row(j));
        }

        return projected;
    }

    /// <summary>
    /// The null vectors without their intercept and without entries that only fit rounding. Left in, such an entry
    /// would let the minimum norm trade a real small-scale feature for the rounding of a large one.
    /// </summary>
    private Matrix CleanNullVectors()
    {
        Matrix clean = _nullVectors.Copy();
        for (int i = 0; i < clean.Rows; i++)
        {
            Span<double> vector = clean.Row(i);
            double noise = ColumnScales.Energy(vector, _scales.Noise);
            for (int j = 0; j < vector.Length; j++)
            {
                // The dependent column itself has the entry 1.
                if (j < Layout.FirstFeature || (vector[j] != 1 && vector[j] * vector[j] * _scales.Spreads[j] <= noise))
                {
                    vector[j] = 0;
                }
            }
        }

        return clean;
    }
}
