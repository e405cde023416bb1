namespace LabelEfficient.ML.Sampling;

/// <summary>The rows that a round starts with. Both lists ascend.</summary>
/// <param name="Rows">Every row that is chosen or labelled already.</param>
/// <param name="Given">Those labelled before any round. How they were picked is unknown, so each has weight 1.</param>
/// <param name="Epsilon">The ε at which the others were drawn; infinite before the first round.</param>
internal sealed record HeldRows(long[] Rows, long[] Given, double Epsilon)
{
    public static HeldRows None { get; } = FromGiven([]);

    /// <inheritdoc cref="Draw.Stages"/>
    public Stage[] Stages { get; init; } = [];

    /// <inheritdoc cref="Draw.Sizes"/>
    public Sizes? Sizes { get; init; }

    public bool AnyDrawn => Rows.Length > Given.Length;

    public static HeldRows FromGiven(long[] rows) => new(rows, rows, double.PositiveInfinity);

    public bool IsGiven(long row) => Array.BinarySearch(Given, row) >= 0;

    /// <summary>The held rows among <paramref name="count"/> rows from <paramref name="first"/>.</summary>
    public ReadOnlySpan<long> Within(long first, int count) => Rows.AsSpan(RangeWithin(first, count));

    public Range RangeWithin(long first, long count) => IndexFrom(first)..IndexFrom(first + count);

    /// <summary>How many rows to add for a total of <paramref name="total"/>.</summary>
    public int RowsToAdd(long total, long poolSize)
    {
        bool nothingDrawn = !AnyDrawn && Rows.Length < poolSize;
        return total < Rows.Length || (total == Rows.Length && nothingDrawn)
            ? throw new LabelBudgetException(Invariant(
                $"The budget comes to {total:N0} rows, but {Rows.Length:N0} are already labelled or chosen, and a budget counts "
                + $"those too. To add k labels, use LabelBudget.Rows({Rows.Length} + k)."))
            : Draw.CheckSize(total) - Rows.Length;
    }

    public LabelBudgetException NoneLeftForNewRows() => new(
        Invariant($"The budget is spent on the {Rows.Length:N0} rows already chosen, and leaves none for the pool's new rows. ")
        + Invariant($"To add k labels, use LabelBudget.Rows({Rows.Length} + k)."));

    private int IndexFrom(long row)
    {
        int index = Array.BinarySearch(Rows, row);
        return index >= 0 ? index : ~index;
    }
}
