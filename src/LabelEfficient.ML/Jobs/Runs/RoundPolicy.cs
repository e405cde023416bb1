using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;
using Microsoft.ML;

namespace LabelEfficient.ML.Jobs;

/// <summary>How many rows each round of a run has, in what order they are asked for, and when the run is over.</summary>
internal sealed class RoundPolicy(ContextLink context, LabellingOptions options)
{
    // A run stops below this p-value of the test of missing labels, since another round would not pass it either.
    private const double PlainlyNotChance = 1e-4;

    // A smaller first round would too often miss the large labels, and stop on a range that is too narrow.
    private const int FewestForMargin = 100;

    private long? _mostLabels;

    private LabelBudget Budget => options.Selection.Budget;

    public RowSelection First(IDataView view, CancellationToken token)
    {
        SelectionOptions selection = options.Selection with { CancellationToken = token };
        if (!options.HasTarget)
        {
            return RowSelection.Choose(context, view, selection);
        }

        FactoredPool pool = selection.Factor(view);
        HeldRows given = selection.GivenRows(pool.Basis.Count);
        var plan = new LabelPlan(pool, given);
        _mostLabels = selection.RowsIn(pool.Basis) ?? plan.LabelsIn(Budget);

        // The 95% bound seldom meets the target with under 3/4 of the planned labels, which is about the plan without its margin. A fit
        // with a guess or estimates may need far fewer, so it starts from 1/4.
        long planned = options.TargetExcessLoss is { } target ? plan.LabelsFor(target) * (options.Fit.IsCorrected ? 1 : 3) / 4 : 0;
        planned = Math.Max(planned, options.TargetMargin is null ? 0 : FewestForMargin);
        long first = Math.Max(planned, given.Rows.Length + (2 * Certificate.FewestLabels(plan.Rank)));
        return RowSelection.Draw(context, pool, selection with { Budget = Rows(Math.Min(first, _mostLabels.Value)) }, given);
    }

    /// <summary>The round that covers the rows appended to a saved run's pool.</summary>
    public RowSelection OverGrownPool(FactoredPool pool, SelectionState state)
    {
        long chosen = state.Draw.Rows.Length, most = MostLabels(pool, state);
        if (most <= chosen)
        {
            throw new LabelBudgetException(Invariant(
                $"The pool has grown from {state.Fingerprint.Count:N0} rows to {pool.Basis.Count:N0}, and the budget {Budget} is spent on "
                + $"the {chosen:N0} rows already chosen. Load the run with a larger budget: every label is kept."));
        }

        long total = !options.HasTarget ? most : Math.Min(most, state.BudgetOver(pool.Basis));
        return RowSelection.Extend(context, pool, state, state.Options with { Budget = Rows(total) });
    }

    /// <summary>The rows still to ask for, within the budget. Each round's are in random order, so stopping anywhere is fair.</summary>
    public long[] Unanswered(RowSelection selection, IReadOnlyDictionary<long, double> labels, CancellationToken token)
    {
        var random = new SplitMix((ulong)options.Selection.Seed!.Value).Fork(-2);
        long room = Math.Clamp(MostLabels(selection, token) - labels.Count, 0, int.MaxValue);
        var rows = selection.RowIndices.Zip(selection.State.Rounds(), (row, round) => (Row: row, Round: round));
        var inOrder = rows.Where(row => !labels.ContainsKey(row.Row)).OrderBy(row => row.Round).ThenBy(row => random.BitsAt(row.Row));
        return [.. inOrder.Select(row => row.Row).Take((int)room)];
    }

    public bool CanExtend(RowSelection selection, CancellationToken token) => selection.RowIndices.Count < MostLabels(selection, token);

    /// <summary>Whether more labels could not help: the target is met, or the blanks rule out any bound.</summary>
    public bool IsSettled(LeastSquaresSolution solution) =>
        options.AreMetBy(solution) || (options.HasTarget && solution.Blanks?.Chance < PlainlyNotChance);

    public RowSelection Next(RowSelection selection, LeastSquaresSolution? solution, CancellationToken token)
    {
        long chosen = selection.RowIndices.Count, total = long.MaxValue;
        if (options.HasTarget)
        {
            long? forExcess = options.TargetExcessLoss is not { } target ? 0
                : solution is null ? null : selection.LabelsNeededFor(solution, target);
            long? forMargin = options.TargetMargin is not { } margin ? 0
                : solution?.Totals is { LabelsVary: true } totals ? totals.LabelsFor(margin, chosen) : null;

            // Small steps would give a noisy bound many chances to dip under the target, and large ones would overshoot.
            long needed = Math.Max(forExcess ?? long.MaxValue, forMargin ?? long.MaxValue);
            total = Math.Clamp(needed, chosen + 1 + (chosen / 10), 2 * chosen);
        }

        return selection.Extend(Rows(Math.Min(total, MostLabels(selection, token))), token);
    }

    private static LabelBudget Rows(long count) => LabelBudget.Rows(Draw.CheckSize(count));

    private long MostLabels(RowSelection selection, CancellationToken token) => selection.State.Options.Budget.Equals(Budget)
        ? selection.RowIndices.Count
        : MostLabels(selection.Pool.On(selection.CoresFor(token)), selection.State);

    private long MostLabels(FactoredPool pool, SelectionState state) => _mostLabels ??=
        options.Selection.RowsIn(pool.Basis) ?? new LabelPlan(pool, state.Options.GivenRows(pool.Basis.Count)).LabelsIn(Budget);
}
