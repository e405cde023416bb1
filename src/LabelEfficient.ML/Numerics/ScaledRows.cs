namespace LabelEfficient.ML.Numerics;

/// <summary>A source with each row scaled by the square root of its weight.</summary>
internal class ScaledRows(IRowSource<RowBlock> rows, Func<RowBlock, int, double> weight) : IRowSource<RowBlock>
{
    public RowLayout Layout => rows.Layout;

    public double[] Shift => rows.Shift;

    public long Scan<TState>(string step, Func<int, TState> createState, Action<RowBlock, TState> work, Action<RowBlock, TState> commit) => rows.Scan(
        step,
        createState,
        (block, state) =>
        {
            for (int i = 0; i < block.Count; i++)
            {
                if (weight(block, i) is var scale and not 1)
                {
                    block.ScaleRow(i, Math.Sqrt(scale));
                }
            }

            work(block, state);
        },
        commit);
}
