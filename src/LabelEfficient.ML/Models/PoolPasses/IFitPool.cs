using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Models;

/// <summary>All that a fit may ask of the pool beyond its chosen rows, whether that lies on this machine or on many.</summary>
internal interface IFitPool
{
    /// <summary>The result of the pass on each part of the pool, in order.</summary>
    IEnumerable<PayloadReader> Run(PoolPass pass);

    /// <summary>Columns of numbers, at the chosen rows.</summary>
    double[][] ReadChosen(IReadOnlyList<string> columnNames);

    /// <summary>The raw texts of each chosen row; null if the pool has none, or lies on shards, which send their features alone.</summary>
    string[][]? ReadChosenTexts() => null;

    /// <summary>The same pool, for work that goes on after the fit and its token.</summary>
    IFitPool With(CancellationToken token) => this;
}

/// <summary>Work on every row of the pool, in a form that can be sent to where the rows lie.</summary>
/// <param name="Step">What progress calls it.</param>
/// <param name="LeftOut">Ascending rows that the fit is not for. The pass sees them as zeros.</param>
internal abstract record PoolPass(string Step, long[] LeftOut)
{
    /// <summary>Columns of numbers to read beside the features, as the blocks' extras.</summary>
    public IReadOnlyList<string> ColumnNames { get; init; } = [];

    /// <summary>A column of categories to read as one more extra.</summary>
    public virtual GroupColumn? Groups => null;

    /// <summary>Any raw texts to read, as the extra before that.</summary>
    public virtual TextTickets? Texts => null;

    /// <summary>The oldest version of a shard request that can carry it.</summary>
    public virtual int FormatVersion => 2;

    /// <summary>Some rows, with the extras that this pass reads.</summary>
    public virtual IRowSource Beside(DataViewRows rows) => EstimateColumns.Beside(rows, ColumnNames, Groups, Texts);

    /// <param name="part">Some consecutive rows of the pool.</param>
    /// <param name="offset">The position in the pool of the first.</param>
    /// <param name="result">What the fit needs of them.</param>
    public void Process(IRowSource part, long offset, PayloadWriter result)
    {
        double Weight(RowBlock block, int i) => Array.BinarySearch(LeftOut, offset + block.First + i) < 0 ? 1 : 0;
        Measure(LeftOut.Length == 0 ? part : new ScaledRows(part, Weight), offset, result);
    }

    /// <summary>For a pool of one part.</summary>
    public PayloadReader RunOn(IRowSource pool) => PayloadReader.OfPart(PayloadWriter.ToBytes(result => Process(pool, 0, result)));

    public abstract void Write(PayloadWriter writer);

    protected abstract void Measure(IRowSource part, long offset, PayloadWriter result);
}
