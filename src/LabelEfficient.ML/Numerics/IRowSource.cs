namespace LabelEfficient.ML.Numerics;

/// <summary>The columns of a source's blocks.</summary>
internal readonly record struct RowLayout(int Features, bool HasIntercept, bool IsDouble)
{
    public int FirstFeature => HasIntercept ? 1 : 0;

    public int Width => Features + FirstFeature;

    public override string ToString() => Invariant($"{Features} {(IsDouble ? "Double" : "Single")} features {(HasIntercept ? "and an" : "and no")} intercept");
}

/// <summary>Rows that can be streamed any number of times.</summary>
internal interface IRowSource<out TBlock>
    where TBlock : RowBlock
{
    RowLayout Layout { get; }

    /// <summary>What was subtracted from each column of the blocks. Known once a pass has begun.</summary>
    double[] Shift { get; }

    /// <summary>
    /// Calls <paramref name="work"/> on each block, on any thread, and then <paramref name="commit"/>, one block at
    /// a time and in order. Each thread has its own state, made for a given number of rows. Returns the row count.
    /// </summary>
    long Scan<TState>(string step, Func<int, TState> createState, Action<TBlock, TState> work, Action<TBlock, TState> commit);
}

/// <summary>Feature rows and nothing else: all that selection is given.</summary>
internal interface IFeatureRows : IRowSource<RowBlock>
{
    /// <summary>The rows at the given ascending positions.</summary>
    IFeatureRows Subset(long[] rows);
}

internal static class RowSourceExtensions
{
    public static long ScanInOrder<TBlock>(this IRowSource<TBlock> source, string step, Action<TBlock> commit)
        where TBlock : RowBlock =>
        source.Scan(step, _ => 0, (_, _) => { }, (block, _) => commit(block));
}
