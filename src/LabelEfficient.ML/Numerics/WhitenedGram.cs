namespace LabelEfficient.ML.Numerics;

/// <summary>Σ wᵢuᵢuᵢᵀ for whitened rows uᵢ. Whitening first keeps the digits that a Gram matrix of the raw rows loses.</summary>
internal static class WhitenedGram
{
    /// <summary>The weight of one row of a block, given its whitened form.</summary>
    public delegate double Weigh(RowBlock block, int row, ReadOnlySpan<double> whitened);

    /// <summary>The upper triangle.</summary>
    public static Matrix Of(IRowSource rows, LinearMap whitener, string step, Weigh weigh)
    {
        var sum = new GramSum(whitener.Outputs, rows.Cores);
        rows.Scan(
            step,
            capacity => (Whitened: new RowBlock(capacity, whitener.Outputs), Partial: sum.CreatePartial()),
            (block, state) =>
            {
                state.Whitened.Reset(block.First, block.Count);
                block.Apply(whitener, state.Whitened.Dense);
                for (int i = 0; i < block.Count; i++)
                {
                    state.Whitened.ScaleRow(i, Math.Sqrt(weigh(block, i, state.Whitened.Dense.PaddedRow(i))));
                }

                GramSum.Work(state.Whitened, state.Partial);
            },
            (_, state) => sum.Commit(state.Whitened, state.Partial));
        return sum.Total;
    }

    /// <summary>Factors such a matrix. A rank below its size means that the rows miss a direction of the pool.</summary>
    public static Cholesky Factor(Matrix gram, Cores cores) =>
        Cholesky.Factor(gram, floor: 1e-12 * Enumerable.Range(0, gram.Rows).Average(j => gram[j, j]), cores);
}
