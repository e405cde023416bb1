namespace LabelEfficient.ML.Sampling;

/// <summary>The outcome of a design: ascending rows, and the weight that each gets in the fit.</summary>
internal sealed record Draw(long[] Rows, double[] Weights, double ExpectedExcess)
{
    /// <summary>For <see cref="SelectionMethod.Pivotal"/>: the ε of the probabilities, which a later round starts from.</summary>
    public double Epsilon { get; init; }

    public static Draw Everything(long count) => Unweighted(Except(count, []), 0);

    public static Draw Unweighted(long[] rows, double expectedExcess)
    {
        var weights = new double[rows.Length];
        Array.Fill(weights, 1);
        return new(rows, weights, expectedExcess);
    }

    /// <summary>The draw of a method that can promise nothing, unless it took every row.</summary>
    public static Draw WithoutBound(long[] rows, long poolSize) => Unweighted(rows, rows.Length == poolSize ? 0 : double.PositiveInfinity);

    public static int CheckSize(long rows) => rows <= WhitenedPool.MostRowsInMemory
        ? (int)rows
        : throw new InvalidOperationException(Invariant(
            $"The budget comes to {rows:N0} rows, and a selection holds at most {WhitenedPool.MostRowsInMemory:N0}. Set a smaller Budget."));

    /// <summary>0 … count - 1 without the given ascending rows.</summary>
    public static long[] Except(long count, long[] dropped)
    {
        long[] kept = GC.AllocateUninitializedArray<long>(CheckSize(count - dropped.Length));
        int skipped = 0;
        for (long row = 0; row < count; row++)
        {
            if (skipped < dropped.Length && dropped[skipped] == row)
            {
                skipped++;
            }
            else
            {
                kept[row - skipped] = row;
            }
        }

        return kept;
    }
}
