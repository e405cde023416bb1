using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>A fit, and whatever is known of its accuracy.</summary>
internal sealed record FitOutcome(LinearFit Fit)
{
    public Uncertainty? Uncertainty { get; init; }

    public ExcessLoss? Excess { get; init; }

    public PoolError? Error { get; init; }

    /// <summary>Null for rows that are their own pool.</summary>
    public HeldOutRows? HeldOut { get; init; }

    public LabelFacts Known { get; init; }

    public PoolTotals? Totals { get; init; }

    public (string Name, ErrorFigures? Error)[] EstimateErrors { get; init; } = [];

    /// <summary>Why there is no certificate, if no warning says.</summary>
    public string? Reason { get; init; }

    public double Penalty { get; init; }

    /// <summary>More than the fit's own count if rows were left out of it.</summary>
    public long LabelsMissing { get; init; } = Fit.Labels.Missing;
}
