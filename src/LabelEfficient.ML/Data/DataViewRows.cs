using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>The features of an <see cref="IDataView"/>, or of some of its rows, as a source of blocks.</summary>
internal sealed class DataViewRows(IDataView view, FeatureColumn column, bool fitIntercept, IProgress<PassProgress>? progress) : IFeatureRows
{
    private const int FewestRowsToSplit = 10_000;

    private double[]? _shift;
    private bool? _offersParallelCursors;

    public IDataView View => view;

    public FeatureColumn Column => column;

    public RowLayout Layout { get; } = column.Layout(fitIntercept);

    public IProgress<PassProgress>? Progress => progress;

    /// <summary>Chosen from the first block, unless it is set before.</summary>
    public double[] Shift
    {
        get => _shift ?? new double[Layout.Width];
        set => _shift = value;
    }

    public bool HasShift => _shift is not null;

    public PoolIdentity Identity { get; init; } = new();

    /// <summary>The ascending positions to read; null for all.</summary>
    public long[]? Positions { get; init; }

    /// <summary>A shard may be empty; a pool may not.</summary>
    public bool MayBeEmpty { get; init; }

    public static DataViewRows Of(IDataView view, PoolOptions options)
    {
        ArgumentNullException.ThrowIfNull(view);
        return new(view, FeatureColumn.Find(view.Schema, options.FeatureColumnName), options.FitIntercept, options.Progress);
    }

    public bool IsWorthSplitting(long? rows) => rows is null or >= FewestRowsToSplit && (_offersParallelCursors ??= ParallelCursors.AreOffered(view));

    public IFeatureRows Subset(long[] rows) => new DataViewRows(view, column, fitIntercept, progress)
    {
        Shift = Shift,
        Identity = Identity,
        Positions = Positions is { } own ? Array.ConvertAll(rows, row => own[row]) : rows,
    };

    /// <summary>The rows, tied to their features so that a later read notices if they have moved.</summary>
    public PinnedRows Pin(long[] rows)
    {
        if (Identity.HashesOf(rows) is not { } hashes)
        {
            var pass = new BlockPass<RowBlock, int>((DataViewRows)Subset(rows), capacity => new RowBlock(capacity, Layout.Width), _ => 0);
            pass.Run("Reading the chosen rows", (_, _) => { }, (_, _) => { });
            hashes = pass.SubsetHashes!;
        }

        return new PinnedRows(view, column, rows, hashes);
    }

    public long Scan<TState>(string step, Func<int, TState> createState, Action<RowBlock, TState> work, Action<RowBlock, TState> commit) =>
        new BlockPass<RowBlock, TState>(this, capacity => new RowBlock(capacity, Layout.Width), createState).Run(step, work, commit);
}
