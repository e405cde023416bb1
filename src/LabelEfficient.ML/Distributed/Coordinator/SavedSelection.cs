using LabelEfficient.ML.Data;
using LabelEfficient.ML.Jobs;

namespace LabelEfficient.ML.Distributed;

/// <summary>All that is stored of a <see cref="DistributedSelection"/>: its state, and the fingerprints of its shards.</summary>
internal sealed record SavedSelection(ShardList Shards, SelectionState State)
{
    public static SavedSelection Load(Stream stream) => StoredFormat.DistributedSelection.Read(stream, reader =>
    {
        var shards = ShardList.Read(reader);

        // The state is a row selection's, which has versions of its own.
        int version = reader.ReadInt32();
        if (version > StoredFormat.Selection.Version)
        {
            throw new InvalidDataException("This distributed selection is newer than this library. Update the LabelEfficient.ML package.");
        }

        using var inner = new PayloadReader(reader.BaseStream, StoredFormat.DistributedSelection, version);
        var state = SelectionState.ReadWhole(inner);
        reader.Require(state.Fingerprint.Count == shards.Rows && state.Options.Method == SelectionMethod.Pivotal);
        return new SavedSelection(shards, state);
    });

    public void Save(Stream stream) => StoredFormat.DistributedSelection.Write(stream, writer =>
    {
        Shards.Write(writer);
        writer.Write(State.Format.Version);
        State.WriteWhole(writer);
    });

    /// <summary>Reads the pool, and refuses it unless it is this selection's.</summary>
    public SummarizedPool Open(ShardDriver driver)
    {
        IReadOnlyList<string> names = driver.Engine.ShardNames;
        if (names.Count != Shards.All.Length)
        {
            throw Changed(Invariant($"it had {Shards.All.Length:N0} shards, and now has {names.Count:N0}"));
        }

        SummarizedPool pool = SummaryWork.Run(driver, State.Options);
        int same = pool.Shards.All.AsSpan().CommonPrefixLength(Shards.All);
        return pool.Basis.Layout.Features != State.Layout.Features
            ? throw Changed(Invariant($"it had {State.Layout.Features} features, and now has {pool.Basis.Layout.Features}"))
            : same < names.Count ? throw Changed($"the rows of the shard '{names[same]}' differ")
            : pool;
    }

    private static PoolChangedException Changed(string change) => new(
        $"The pool has changed since the selection was made: {change}. Name the same shards in the same order. Or choose again, "
        + "and pass the rows that have labels, at their new positions, as SelectionOptions.LabelledRows.");
}
