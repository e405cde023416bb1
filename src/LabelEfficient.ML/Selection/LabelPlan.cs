using LabelEfficient.ML.Data;
using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Sampling;

namespace LabelEfficient.ML;

/// <summary>A budget, and the mean excess loss to plan for at it.</summary>
/// <param name="Labels">The number of labels.</param>
/// <param name="ExpectedExcessLoss">As <see cref="RowSelection.ExpectedExcessLoss"/>.</param>
public readonly record struct LabelPlanPoint(long Labels, double ExpectedExcessLoss);

/// <summary>
/// What <see cref="SelectionMethod.Pivotal"/> needs and gives on one pool, known before any label is bought. The
/// figures hold for any labels, by an approximation with a margin that is measured, not proven.
/// </summary>
[TypeFormatterSource(typeof(NotebookFormatters))]
public sealed class LabelPlan : ITabular
{
    private static readonly double[] CurveTargets = [0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001];

    private readonly Func<double, double> _keptRows;
    private readonly int _given;

    internal LabelPlan(FactoredPool pool, HeldRows given)
    {
        (PoolSize, Rank, _given) = (pool.Basis.Count, pool.Basis.Rank, given.Rows.Length);
        _keptRows = OddsHistogram.Of(pool.Whitened, given).KeptRows();
        Curve = Array.AsReadOnly(CurveTargets.Append((double)Rank / PoolSize).Select(LabelsFor).Distinct().Order()
            .Select(labels => new LabelPlanPoint(labels, ExpectedExcessLoss(labels))).ToArray());
    }

    /// <summary>The number of rows in the pool.</summary>
    public long PoolSize { get; }

    /// <summary>The numerical rank of the features, intercept included: the fewest labels that determine a fit.</summary>
    public int Rank { get; }

    /// <summary>The budgets for round targets from 20% to 0.01%, and for <see cref="LabelBudget.Tight"/>, smallest first.</summary>
    public IReadOnlyList<LabelPlanPoint> Curve { get; }

    /// <summary>The labels that <see cref="LabelBudget.ExcessLoss"/> buys for a target.</summary>
    /// <param name="excessLoss">The target; 0.01 is 1%.</param>
    public long LabelsFor(double excessLoss) =>
        PivotalDesign.RowsForTarget(_given + _keptRows(Margin.EpsilonFor(LabelBudget.CheckExcessLoss(excessLoss))), PoolSize, Rank);

    /// <summary>The mean excess loss to plan for at a budget. Infinite near the rank, where nothing can be promised.</summary>
    /// <param name="labels">At least <see cref="Rank"/>.</param>
    public double ExpectedExcessLoss(long labels) =>
        labels < Rank ? throw new ArgumentOutOfRangeException(nameof(labels), labels, Invariant($"At least {Rank} labels, the rank, are needed to determine a fit."))
        : labels >= PoolSize ? 0
        : Margin.ExcessAt(Margin.Bisect(epsilon => _given + _keptRows(epsilon) >= labels, double.PositiveInfinity));

    /// <summary>A table of <see cref="Curve"/>.</summary>
    public override string ToString() => ((ITabular)this).Table().ToString();

    internal long LabelsIn(LabelBudget budget) => budget.RowsIn(PoolSize, Rank) ?? LabelsFor(budget.TargetIn(PoolSize, Rank));

    TextTable ITabular.Table() => new(
        Invariant($"{PoolSize:N0} rows of rank {Rank}"),
        ["Labels", "Share of the pool", "Planned excess loss"],
        Curve.Select(point => new object?[] { point.Labels, TextTable.Percent((double)point.Labels / PoolSize), TextTable.Percent(point.ExpectedExcessLoss) }));
}
