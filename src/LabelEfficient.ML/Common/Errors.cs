namespace LabelEfficient.ML;

/// <summary>The pool is not the one that the rows were chosen from. Give it as it was, or carry the labels over.</summary>
public sealed class PoolChangedException : InvalidOperationException
{
    internal PoolChangedException(string message, long? budgetForNewRows = null)
        : base(message) => BudgetForNewRows = budgetForNewRows;

    /// <summary>If rows were only appended: a total budget for <c>ml.Data.ExtendRowSelection</c> that covers them. Else null.</summary>
    public long? BudgetForNewRows { get; }
}

/// <summary>The budget cannot be honoured on this pool, or by this method. The message says what would serve.</summary>
public class LabelBudgetException : InvalidOperationException
{
    internal LabelBudgetException(string message)
        : base(message)
    {
    }

    /// <summary>Whether a method that is for an exact fit was given too few rows to determine one.</summary>
    internal bool IsBelowRank { get; init; }
}
