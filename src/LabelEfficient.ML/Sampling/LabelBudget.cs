using LabelEfficient.ML.Sampling;

namespace LabelEfficient.ML;

/// <summary>How many labels to buy: a number, a share of the pool, or as many as a target accuracy takes.</summary>
/// <remarks>
/// Excess loss is <c>loss(w) / loss(w*) - 1</c>: the squared error over the whole pool, against the fit <c>w*</c> on
/// every label. A budget counts every row of a selection, also those labelled earlier.
/// </remarks>
public sealed class LabelBudget : IEquatable<LabelBudget>
{
    internal LabelBudget(BudgetKind kind, double value) => (Kind, Value) = (kind, value);

    /// <summary>
    /// An excess loss of d/n for n rows of rank d, which is the statistical error of the all-labels fit itself.
    /// <see cref="SelectionMethod.Pivotal"/> then skips about half the labels.
    /// </summary>
    public static LabelBudget Tight { get; } = new(BudgetKind.Tight, 0);

    internal BudgetKind Kind { get; }

    internal double Value { get; }

    /// <summary>This many rows, or all of them if the pool is smaller.</summary>
    /// <param name="count">At least the rank of the features, intercept included, unless the method is Ridge.</param>
    /// <exception cref="ArgumentOutOfRangeException">The value is out of range.</exception>
    public static LabelBudget Rows(int count) => count > 0
        ? new(BudgetKind.Rows, count)
        : throw new ArgumentOutOfRangeException(nameof(count), count, "A budget must be a positive number of rows.");

    /// <summary>This share of the pool, to the nearest row.</summary>
    /// <param name="fraction">Above 0 and at most 1.</param>
    /// <exception cref="ArgumentOutOfRangeException">The value is out of range.</exception>
    public static LabelBudget Fraction(double fraction) => fraction is > 0 and <= 1
        ? new(BudgetKind.Fraction, fraction)
        : throw new ArgumentOutOfRangeException(
            nameof(fraction), fraction, "A budget's fraction must be above 0 and at most 1; write 0.05 for 5%.");

    /// <summary>
    /// As many rows as keep the mean excess loss at or below a target, whatever the labels are. This is a theorem for
    /// <see cref="SelectionMethod.Guaranteed"/> and <see cref="SelectionMethod.JointInfluence"/>. For other methods it is an
    /// approximation with a margin, checked by measurement for targets up to 0.1.
    /// </summary>
    /// <param name="excessLoss">Positive; 0.01 asks for a squared error within 1% of the all-labels fit.</param>
    /// <exception cref="ArgumentOutOfRangeException">The value is out of range.</exception>
    public static LabelBudget ExcessLoss(double excessLoss) => new(BudgetKind.ExcessLoss, CheckExcessLoss(excessLoss));

    /// <inheritdoc/>
    public bool Equals(LabelBudget? other) => other is not null && Kind == other.Kind && Value == other.Value;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as LabelBudget);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Kind, Value);

    /// <inheritdoc/>
    public override string ToString() => Kind == BudgetKind.Tight ? nameof(Tight) : Invariant($"{Kind}({Value})");

    internal static double CheckExcessLoss(double excessLoss) => excessLoss > 0 && double.IsFinite(excessLoss)
        ? excessLoss
        : throw new ArgumentOutOfRangeException(
            nameof(excessLoss), excessLoss, "A target excess loss must be a positive number; write 0.01 for 1%.");

    /// <summary>The number of rows, or null if the budget is a target.</summary>
    internal long? RowsIn(long poolSize, int rank)
    {
        long? rows = Kind switch
        {
            BudgetKind.Rows => Math.Min((long)Value, poolSize),
            BudgetKind.Fraction => (long)Math.Round(Value * poolSize, MidpointRounding.AwayFromZero),
            _ => null,
        };
        return rows < rank
            ? throw new LabelBudgetException(Invariant(
                $"The budget {this} buys {rows} labels, but the features have rank {rank} (intercept included), so at least {rank} labels "
                + $"are needed to determine a fit. Raise the budget, or set the Method to SelectionMethod.Ridge, which takes fewer."))
            { IsBelowRank = true }
            : rows;
    }

    /// <summary>The number of rows for <see cref="SelectionMethod.Ridge"/> or a choice by size, which may be below the rank.</summary>
    internal long RowsBelowRankIn(long poolSize, string method = nameof(SelectionMethod.Ridge))
    {
        const int Fewest = 3;
        long rows = RowsIn(poolSize, rank: 0) ?? throw new BudgetOutOfReachException(
            $"{method} has no bound on its excess loss, so it cannot honour {this}. Set the Budget to LabelBudget.Rows or Fraction.");
        return rows >= Fewest ? rows : throw new BudgetOutOfReachException(Invariant(
            $"The budget {this} buys {rows} labels. {method} needs {Fewest} to hold one out. Raise the budget."));
    }

    internal double TargetIn(long poolSize, int rank) => Kind == BudgetKind.Tight ? (double)rank / poolSize : Value;
}

/// <summary>Stored in files: never renumber.</summary>
internal enum BudgetKind
{
    Tight = 0,
    Rows = 1,
    Fraction = 2,
    ExcessLoss = 3,
}
