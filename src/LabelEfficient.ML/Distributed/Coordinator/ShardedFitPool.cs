using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;

namespace LabelEfficient.ML.Distributed;

/// <summary>The shards, as one fit sees them.</summary>
internal sealed class ShardedFitPool(ShardDriver driver, ChosenRows chosen) : IFitPool
{
    private (IReadOnlyList<string> Names, double[][] Values) _lastRead = ([], []);

    public IEnumerable<PayloadReader> Run(PoolPass pass) =>
        driver.Run(new PassWork(chosen.Shape, pass), pass.Step, chosen.Shape.Shards.Rows);

    public IFitPool With(CancellationToken token) => new ShardedFitPool(driver with { Token = token }, chosen);

    /// <summary>Finds any fault in the groups or the estimates.</summary>
    public void CheckBeforeBuying<TSolution>(IFitKind<TSolution> kind)
    {
        if (kind.GroupColumnName is { } name)
        {
            new GroupColumn(name).Check(new ColumnsWork(chosen, [name]).Run(driver)[0].Type);
        }

        if (kind.EstimateColumnNames.Count > 0)
        {
            // Any pass checks the columns that it names, and every shard knows this one.
            _ = Run(new Coverage.TrianglePass([]) { ColumnNames = kind.EstimateColumnNames }).Count();
        }
    }

    public double[][] ReadChosen(IReadOnlyList<string> columnNames)
    {
        if (!columnNames.SequenceEqual(_lastRead.Names))
        {
            _lastRead = (columnNames, new EstimatesWork(chosen, [.. columnNames]).Run(driver));
        }

        return _lastRead.Values;
    }
}
