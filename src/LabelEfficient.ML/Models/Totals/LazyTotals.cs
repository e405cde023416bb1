using LabelEfficient.ML.Data;

namespace LabelEfficient.ML.Models;

/// <summary>Totals that cost a scoring of the whole pool, and so wait until they are asked for. A failure can be tried again.</summary>
internal sealed class LazyTotals(DrawTotals totals, IFitPool pool)
{
    private PoolTotals? _whole;

    public PoolTotals Whole => WholeWith(default);

    public GroupTotal[] ByGroup(string columnName, CancellationToken token) =>
        totals.ByGroup(pool.With(token), columnName, WholeWith(token)) ?? throw new ArgumentException(
            Invariant($"'{columnName}' has over {GroupColumn.MostGroups:N0} values. Merge its rare ones."), nameof(columnName));

    private PoolTotals WholeWith(CancellationToken token) => _whole ??= totals.Whole(pool.With(token));
}
