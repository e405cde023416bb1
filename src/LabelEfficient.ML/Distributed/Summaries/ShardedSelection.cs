using System.Buffers.Binary;
using System.ComponentModel;
using System.Security.Cryptography;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Distributed;
using LabelEfficient.ML.Sampling;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// A <see cref="SelectionMethod.Pivotal"/> selection made shard by shard, for a cluster engine to drive. Until
/// <see cref="IsComplete"/>, call <see cref="Process"/> on every shard and give the results to <see cref="Advance"/>; that usually
/// takes three rounds. Rows are chosen with the same probabilities as on one machine. Immutable. Advanced: only a cluster engine of
/// your own needs this.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Advanced)]
public sealed class ShardedSelection
{
    private readonly ShardedPool _pool;
    private readonly ShardRound _round;
    private readonly Lazy<ulong> _roundId;

    internal ShardedSelection(PoolSummary summary, SelectionOptions options)
        : this(new ShardedPool(summary.Layout, summary.Shards, summary.Basis.Shift, summary.Basis.Whitener, options), new ProfileRound())
    {
        string? problem = options.Method != SelectionMethod.Pivotal ? $"Only Pivotal runs shard by shard, not {options.Method}."
            : options.SizeColumnName is not null ? "Rows are chosen by size through a DistributedPool, and not round by round."
            : options.FitIntercept != summary.Layout.HasIntercept
                ? "FitIntercept differs from that of the summary. Use one set of options for both."
            : summary.PoolSize == 0 ? "The shards have no rows: the pool is empty. Check the source."
            : null;
        if (problem is not null)
        {
            throw new ArgumentException(problem, nameof(options));
        }

        options.Budget.RowsIn(summary.PoolSize, FactoredPool.CheckRank(summary.Basis).Rank);
        options.GivenRows(summary.PoolSize);
    }

    private ShardedSelection(ShardedPool pool, ShardRound round)
    {
        (_pool, _round) = (pool, round);
        _roundId = new(() => BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(PayloadWriter.ToBytes(Write))));
    }

    /// <summary>Whether the rows have been chosen.</summary>
    public bool IsComplete => _round is Finished;

    /// <summary>Once complete: the chosen rows, ascending, in the pool that the shards make when laid end to end by number.</summary>
    public IReadOnlyList<long> RowIndices => Array.AsReadOnly(Result.Draw.Rows);

    /// <summary>Once complete: the weight in the fit of each of <see cref="RowIndices"/>.</summary>
    public IReadOnlyList<double> Weights => Array.AsReadOnly(Result.Draw.Weights);

    /// <summary>Once complete: as <see cref="RowSelection.ExpectedExcessLoss"/>.</summary>
    public double ExpectedExcessLoss => Result.Draw.ExpectedExcess;

    private Finished Result => _round as Finished
        ?? throw new InvalidOperationException(
            "The rows have not been chosen yet. Call Process on every shard, and then Advance, until IsComplete.");

    /// <summary>Reads what <see cref="Save"/> wrote.</summary>
    /// <param name="stream">Left open.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    public static ShardedSelection Load(Stream stream) => StoredFormat.ShardedSelection.Read(stream, reader =>
    {
        var pool = ShardedPool.Read(reader);
        return new ShardedSelection(pool, ShardRound.Read(reader, pool));
    });

    /// <summary>Writes the selection as it stands, to send to the shards or to keep.</summary>
    /// <param name="stream">Left open.</param>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(Stream stream) => StoredFormat.ShardedSelection.Write(stream, Write);

    /// <summary>Makes this round's one pass over a shard. Repeating it gives the same result, so a failed task can be retried.</summary>
    /// <param name="shard">The rows that were summarized under this number.</param>
    /// <param name="shardNumber">The shard's number.</param>
    /// <param name="progress">Told of the pass.</param>
    /// <param name="cancellationToken">Stops the pass.</param>
    /// <exception cref="InvalidOperationException">The selection is not at that stage, or the shard has changed.</exception>
    public ShardResult Process(
        IDataView shard, int shardNumber, IProgress<PassProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        OpenShard open = _pool.Open(shard, shardNumber, progress, cancellationToken);
        return new ShardResult(_roundId.Value, shardNumber, PayloadWriter.ToBytes(part => _round.Process(_pool, open, part)));
    }

    /// <summary>Combines a round's results, and returns the selection at its next round.</summary>
    /// <param name="results">One for each shard, in any order.</param>
    /// <exception cref="ArgumentException">A result is missing, repeated, or from another round.</exception>
    public ShardedSelection Advance(IEnumerable<ShardResult> results)
    {
        ArgumentNullException.ThrowIfNull(results);
        ILookup<int, ShardResult> byShard = results.ToLookup(result => result.Round == _roundId.Value
            ? result.ShardNumber
            : throw new ArgumentException(
                Invariant($"The result of shard {result.ShardNumber} is from another selection or round. Process the shard with this one."),
                nameof(results)));
        IEnumerable<PayloadReader> parts = _pool.Shards.All.Select(shard => byShard[shard.Number].ToArray() is [var only]
            ? PayloadReader.OfPart(only.Payload)
            : throw new ArgumentException(
                Invariant($"There are {byShard[shard.Number].Count()} results for shard {shard.Number}. Pass exactly one for each shard."),
                nameof(results)));
        return new ShardedSelection(_pool, _round.Combine(_pool, parts));
    }

    /// <summary>Once complete: one shard's chosen rows, with the weight column. Label and pool them, and fit with LeastSquares.</summary>
    /// <remarks>The column is scaled as that of <see cref="RowSelection.Rows"/> is, alike in every shard.</remarks>
    /// <param name="shard">The rows that were summarized under this number.</param>
    /// <param name="shardNumber">The shard's number.</param>
    /// <exception cref="InvalidOperationException">The selection is not at that stage, or the shard has changed.</exception>
    public IDataView RowsOf(IDataView shard, int shardNumber)
    {
        var (draw, hashes) = Result;
        OpenShard open = _pool.Open(shard, shardNumber, null, default);
        _pool.Options.CheckWeightColumnIsFree(ColumnErrors.Names(shard.Schema));
        Range range = open.RangeIn(draw.Rows);
        var pinned = new PinnedRows(shard, open.Rows.Column, open.Local(draw.Rows), hashes[range]);
        float[] weights = ScaledWeights.Of(draw.Weights)[range];
        return new ChosenRowsView(pinned, new(_pool.Options.WeightColumnName, weights, SelectionMethod.Pivotal));
    }

    private void Write(PayloadWriter writer)
    {
        _pool.Write(writer);
        _round.Write(writer);
    }
}
