namespace LabelEfficient.ML.Numerics;

/// <summary>Finds a source's <see cref="Basis"/>: from its Gram matrix when that provably suffices, and by QR otherwise.</summary>
internal static class Factorizer
{
    // A Gram matrix is good to about 1e-16 of a combination's terms, so a pivot above this keeps eight digits.
    private const double SmallestTrustedPivot = 1e-8;
    private const double GramRounding = 1e-14;

    // A column is dropped in its given order only if this little of it is left. Otherwise another order may keep more.
    private const double LargestDroppedShare = 1e-10;

    /// <summary>One pass, or two for ill-conditioned Single input. Double input has digits that a Gram matrix would lose.</summary>
    public static Basis Factor(IRowSource rows) => (rows.Layout.IsDouble ? null : TryGram(rows)) ?? FactorByQr(rows);

    /// <summary>For a basis that only whitens: a fit in it is refined, so eight digits serve Double input too.</summary>
    public static Basis FactorPool(IRowSource rows) => TryGram(rows) ?? FactorByQr(rows);

    public static Basis FactorByQr(IRowSource rows)
    {
        Matrix triangle = Householder.Of(rows, out long count);
        return PivotedQr.Factor(triangle, rows.Layout, rows.Shift, count, rows.Cores);
    }

    internal static Basis? FromGram(Matrix gram, RowLayout layout, double[] shift, long count, Cores cores)
    {
        double[] squares = [.. Enumerable.Range(0, layout.Width).Select(j => gram[j, j])];
        var scales = new ColumnScales(layout, shift, count, squares, gram.Row(0));
        bool trusted = true;
        var residuals = new List<double>();
        var cholesky = Cholesky.Factor(gram, Keep, cores);
        return trusted
            ? new Basis(layout, shift, count, scales, new(cholesky.Root(), cholesky.Whitener(), cholesky.NullVectors(), [.. residuals]))
            : null;

        bool Keep(int column, double pivot, ReadOnlySpan<double> combination)
        {
            double noise = ColumnScales.Energy(combination, scales.Noise), terms = ColumnScales.Energy(combination, squares);
            bool keep = pivot > noise;
            trusted &= keep
                ? pivot >= SmallestTrustedPivot * terms
                : GramRounding * terms <= noise
                    && pivot <= scales.Noise[column] + (LargestDroppedShare * scales.Spreads[column]) + (GramRounding * terms);
            if (!keep)
            {
                residuals.Add(pivot - (GramRounding * terms));
            }

            return keep;
        }
    }

    private static Basis? TryGram(IRowSource rows)
    {
        var sum = new GramSum(rows.Layout.Width, rows.Cores);
        long count = rows.Scan("Summarizing the rows", _ => sum.CreatePartial(), GramSum.Work, sum.Commit);
        return FromGram(sum.Total, rows.Layout, rows.Shift, count, rows.Cores);
    }
}
