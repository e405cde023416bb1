namespace LabelEfficient.ML.Numerics;

/// <summary>A source held in memory: a few chosen rows, a sketch, or the pool of a learning curve.</summary>
internal sealed class MemoryRows(Matrix values, RowLayout layout, double[] shift, Cores cores, long[]? positions = null) : IFeatureRows
{
    private const long SmallValues = 1 << 22;

    public RowLayout Layout => layout;

    public double[] Shift => shift;

    public Cores Cores => cores;

    /// <summary>Further columns, with one value for each row that is served.</summary>
    public double[][] Extras { get; init; } = [];

    /// <summary>Reads the rows once if they fit in 32 MB, so that later passes need not go back to the source.</summary>
    public static IFeatureRows HoldIfSmall(IFeatureRows rows, int count)
    {
        if (rows is MemoryRows || (long)count * Matrix.Pad(rows.Layout.Width) > SmallValues)
        {
            return rows;
        }

        return new MemoryRows(Read(rows, count), rows.Layout, rows.Shift, rows.Cores);
    }

    public static Matrix Read(IRowSource rows, int count)
    {
        var held = new Matrix(count, rows.Layout.Width);
        rows.ScanInOrder("Reading the chosen rows", block => block.Densify().CopyTo(held.RowRange((int)block.First, block.Count)));
        return held;
    }

    public IFeatureRows On(Cores other) => new MemoryRows(values, layout, shift, other, positions);

    public IFeatureRows Subset(long[] rows) =>
        new MemoryRows(values, layout, shift, cores, positions is null ? rows : Array.ConvertAll(rows, row => positions[row]));

    public long Scan<TState>(string step, Func<int, TState> createState, Action<RowBlock, TState> work, Action<RowBlock, TState> commit)
    {
        int count = positions?.Length ?? values.Rows, next = 0;
        int capacity = Math.Clamp(count, 1, RowBlock.CapacityFor(layout.Width));
        RowBlock CreateBlock() => new(capacity, layout.Width) { Extras = [.. Extras.Select(_ => new double[capacity])] };
        new OrderedPass<Tuple<RowBlock, TState>>(
            () => new(CreateBlock(), createState(capacity)),
            worker =>
            {
                worker.Item1.Reset(next, Math.Min(capacity, count - next));
                next += worker.Item1.Count;
                return worker.Item1.Count > 0;
            },
            worker =>
            {
                var (block, state) = worker;
                for (int i = 0; i < block.Count; i++)
                {
                    long position = block.First + i;
                    values.Row((int)(positions?[position] ?? position)).CopyTo(block.Dense.Row(i));
                }

                for (int k = 0; k < Extras.Length; k++)
                {
                    Extras[k].AsSpan((int)block.First, block.Count).CopyTo(block.Extras[k]);
                }

                work(block, state);
            },
            worker => commit(worker.Item1, worker.Item2),
            cores).Run();
        return count;
    }
}
