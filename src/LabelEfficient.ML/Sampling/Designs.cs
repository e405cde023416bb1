using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Sampling;

/// <summary>One draw from a design whose budget is settled.</summary>
internal delegate Draw Sampler(SplitMix random);

/// <summary>A valid budget that this method cannot honour on this pool.</summary>
internal sealed class BudgetOutOfReachException(string message) : InvalidOperationException(message);

/// <summary>From a method's name to its design.</summary>
internal static class Designs
{
    /// <summary>With <paramref name="replay"/>, a design may keep a few numbers a row to make further draws cheap.</summary>
    public static Sampler Prepare(SelectionMethod method, WhitenedPool pool, LabelBudget budget, HeldRows held, SplitMix random, bool replay = false)
    {
        if (held.Rows.Length > 0)
        {
            CheckBuildsOnHeldRows(method);
        }

        if (budget.RowsIn(pool.Count, pool.Rank) == pool.Count)
        {
            return _ => Draw.Everything(pool.Count);
        }

        return method switch
        {
            SelectionMethod.Pivotal => PivotalDesign.Prepare(pool, budget, held, random, replay),
            SelectionMethod.JointInfluence => JointDesign.Prepare(pool, budget),
            SelectionMethod.ChainedInfluence => ChainedDesign.Prepare(pool, budget),
            SelectionMethod.Leverage => LeverageDesign.Prepare(pool, budget),
            SelectionMethod.Volume => VolumeDesign.Prepare(pool, budget),
            _ => UniformDesign.Prepare(pool, budget, held),
        };
    }

    public static void CheckBuildsOnHeldRows(SelectionMethod method)
    {
        if (method is not (SelectionMethod.Pivotal or SelectionMethod.Uniform))
        {
            throw new InvalidOperationException(
                $"{method} draws all its rows at once: it cannot be extended, or start from rows that are already labelled. Use Pivotal or Uniform.");
        }
    }

    /// <summary>The size of a draw for a method that can promise no excess. Tight means the paper's conjectured half.</summary>
    public static int RowsWithoutTarget(WhitenedPool pool, LabelBudget budget, SelectionMethod method) => budget.Kind == BudgetKind.ExcessLoss
        ? throw new BudgetOutOfReachException(
            $"{method} has no bound on its excess loss, so it cannot honour {budget}. It takes LabelBudget.Rows, Fraction or Tight; for a target, use Pivotal.")
        : Draw.CheckSize(budget.RowsIn(pool.Count, pool.Rank) ?? (pool.Count - ((pool.Count - pool.Rank) / 2)));
}
