namespace LabelEfficient.ML.Sampling;

/// <summary>One round of a <see cref="LayeredDesign"/>: the pool's size then, its ε, and the penalty in its leverage.</summary>
internal readonly record struct Stage(long PoolSize, double Epsilon, double Penalty);

/// <summary>The outcome of a design: ascending rows, and the weight that each gets in the fit.</summary>
internal sealed record Draw(long[] Rows, double[] Weights, double ExpectedExcess)
{
    /// <summary>For <see cref="SelectionMethod.Pivotal"/>: the ε of the probabilities, which a later round starts from.</summary>
    public double Epsilon { get; init; }

    /// <summary>Every round so far, if the inclusion probabilities do not follow from <see cref="Epsilon"/> alone.</summary>
    public Stage[] Stages { get; init; } = [];

    /// <summary>Each row's inclusion probability before the latest round. Null after a first round.</summary>
    public double[]? Earlier { get; init; }

    /// <summary>Null unless the rows were chosen by size.</summary>
    public Sizes? Sizes { get; init; }

    public static Draw Everything(long count) => Unweighted(Except(count, []), 0);

    public static Draw Unweighted(long[] rows, double expectedExcess)
    {
        var weights = new double[rows.Length];
        Array.Fill(weights, 1);
        return new(rows, weights, expectedExcess);
    }

    /// <summary>An unweighted draw with no bound on its excess, unless it took every row.</summary>
    public static Draw WithoutBound(long[] rows, long poolSize) => Unweighted(rows, rows.Length == poolSize ? 0 : double.PositiveInfinity);

    /// <summary>The same draw with its rows put in order.</summary>
    public Draw Sorted()
    {
        long[] rows = [.. Rows];
        int[] order = [.. Enumerable.Range(0, rows.Length)];
        Array.Sort(rows, order);
        double[] InOrder(double[] values) => Array.ConvertAll(order, slot => values[slot]);
        return this with { Rows = rows, Weights = InOrder(Weights), Earlier = Earlier is null ? null : InOrder(Earlier) };
    }

    public static int CheckSize(long rows) => rows <= WhitenedPool.MostRowsInMemory
        ? (int)rows
        : throw new LabelBudgetException(Invariant(
            $"The budget comes to {rows:N0} rows, and a selection holds at most {WhitenedPool.MostRowsInMemory:N0}. Set a smaller "
            + $"Budget."));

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
