namespace LabelEfficient.ML.Numerics;

/// <summary>What a rank-revealing factorization of the shifted rows X gives.</summary>
/// <param name="Root">R, with RᵀR = XᵀX.</param>
/// <param name="Whitener">W, with XW orthonormal.</param>
/// <param name="NullVectors">One row v for each dependent column, which has the entry 1.</param>
/// <param name="NullResiduals">‖Xv‖² for each, less the factorization's own rounding.</param>
internal sealed record Factors(Matrix Root, Matrix Whitener, Matrix NullVectors, double[] NullResiduals);

/// <summary>The column space of a source: the map that makes its rows orthonormal, and the directions that are zero.</summary>
internal sealed class Basis
{
    private readonly Factors _factors;
    private readonly ColumnScales _scales;
    private Matrix? _minimumNormWhitener;

    public Basis(RowLayout layout, double[] shift, long count, ColumnScales scales, Factors factors)
    {
        (Layout, Shift, Count, _scales, _factors) = (layout, shift, count, scales, factors);
        Whitener = new LinearMap(factors.Whitener);
    }

    public RowLayout Layout { get; }

    public double[] Shift { get; }

    public long Count { get; }

    public int Rank => Whitener.Outputs;

    /// <summary>W, such that the shifted rows times W have orthonormal columns.</summary>
    public LinearMap Whitener { get; }

    public ColumnScales Scales => _scales;

    /// <inheritdoc cref="Factors" path="/param[@name='Root']"/>
    public Matrix Root => _factors.Root;

    /// <inheritdoc cref="Factors" path="/param[@name='NullVectors']"/>
    public Matrix NullVectors => _factors.NullVectors;

    /// <summary>Whitens the rows as <see cref="Whitener"/> does; among such maps its feature coefficients are the smallest.</summary>
    public Matrix MinimumNormWhitener(Cores cores) => _minimumNormWhitener ??= ProjectOutNullSpace(cores);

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
    public double ConditionNumber(Cores cores)
    {
        Matrix root = _factors.Root.Copy(), nullVectors = CleanNullVectors();
        for (int i = 0; Layout.HasIntercept && i < root.Rows; i++)
        {
            Vectors.AddScaled(root.Row(i), root[i, 0], Shift);
        }

        for (int i = 0; Layout.HasIntercept && i < nullVectors.Rows; i++)
        {
            nullVectors[i, 0] = -Vectors.Dot(nullVectors.Row(i), Shift) - Vectors.Dot(nullVectors.Row(i), _scales.Means);
        }

        Matrix pseudoInverse = Unshift(Whitener.Matrix);
        Orthogonal.RemoveFromColumns(pseudoInverse, nullVectors, cores);
        return Math.Sqrt(SpectralNorm.Squared(root, cores)) * Math.Sqrt(SpectralNorm.Squared(pseudoInverse, cores));
    }

    internal Matrix ProjectOutNullSpace(Cores cores)
    {
        Matrix whitener = Whitener.Matrix;
        if (_factors.NullVectors.Rows == 0)
        {
            return whitener;
        }

        Matrix projected = whitener.Copy();
        Orthogonal.RemoveFromColumns(projected, CleanNullVectors(), cores);

        // The intercept is free, and absorbs the constant that the move added to every prediction.
        for (int j = 1; Layout.HasIntercept && j < projected.Rows; j++)
        {
            Vectors.AddScaled(projected.Row(0), _scales.Means[j], whitener.Row(j));
            Vectors.AddScaled(projected.Row(0), -_scales.Means[j], projected.Row(j));
        }

        return projected;
    }

    /// <summary>
    /// The null vectors that the minimum norm may move along, without their intercept. It must not trade a real
    /// small-scale feature for the rounding of a large one, so entries that only fit rounding go, and so does a vector
    /// whose rounding would show in one of its columns, such as end - start - duration for rounded timestamps.
    /// </summary>
    private Matrix CleanNullVectors()
    {
        Matrix clean = _factors.NullVectors.Copy();
        for (int i = 0; i < clean.Rows; i++)
        {
            Span<double> vector = clean.Row(i);
            double noise = ColumnScales.Energy(vector, _scales.Noise), smallestPart = double.PositiveInfinity;
            for (int j = 0; j < vector.Length; j++)
            {
                double part = vector[j] * vector[j] * _scales.Spreads[j];
                if (j < Layout.FirstFeature || (vector[j] != 1 && part <= noise))
                {
                    vector[j] = 0;
                }
                else
                {
                    smallestPart = Math.Min(smallestPart, part);
                }
            }

            if (_factors.NullResiduals[i] > 1e-8 * smallestPart)
            {
                vector.Clear();
            }
        }

        return clean;
    }
}
