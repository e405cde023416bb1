namespace LabelEfficient.ML.Numerics;

/// <summary>A source with each row scaled by the square root of its weight.</summary>
internal class ScaledRows(IRowSource rows, Func<RowBlock, int, double> weight) : IRowSource
{
    public RowLayout Layout => rows.Layout;

    public double[] Shift => rows.Shift;

    public Cores Cores => rows.Cores;

    public long Scan<TState>(string step, Func<int, TState> createState, Action<RowBlock, TState> work, Action<RowBlock, TState> commit)
    {
        return rows.Scan(step, createState, ScaleAndWork, commit);

        void ScaleAndWork(RowBlock block, TState state)
        {
            for (int i = 0; i < block.Count; i++)
            {
                if (weight(block, i) is var scale and not 1)
                {
                    block.ScaleRow(i, Math.Sqrt(scale));
                }
            }

            work(block, state);
        }
    }
}
