using LabelEfficient.ML.Common;

namespace LabelEfficient.ML;

/// <summary>Fetches the labels of some rows. It is never asked twice for a row that it has given a label.</summary>
/// <param name="rowIndices">A random part of the rows still to label: positions in the pool, ascending and counting from 0.</param>
/// <param name="cancellationToken">The run's token.</param>
/// <returns>One label for each row, in the same order; NaN for a row that can never be labelled. For a passing failure, throw.</returns>
public delegate Task<IReadOnlyList<double>> LabelSource(IReadOnlyList<long> rowIndices, CancellationToken cancellationToken);

/// <summary>Where a <see cref="LabellingRun"/> stands. Reported after each batch and each fit.</summary>
/// <param name="Labelled">The rows that have been answered.</param>
/// <param name="Chosen">The rows chosen so far.</param>
/// <param name="ExcessLoss">The certificate of the latest fit, if there is one.</param>
public readonly record struct LabellingProgress(long Labelled, long Chosen, ExcessLoss? ExcessLoss);

/// <summary>What a <see cref="LabellingRun"/> buys, and when it stops.</summary>
public sealed record LabellingOptions
{
    private readonly SelectionOptions _selection = new();
    private readonly FitOptions _fit = new();
    private readonly string? _checkpointPath;
    private readonly double? _targetExcessLoss;
    private readonly double? _targetMargin;
    private readonly int _batchSize = 100;
    private readonly IReadOnlyDictionary<long, double> _knownLabels = new Dictionary<long, double>().AsReadOnly();

    /// <summary>How rows are chosen. Its budget is the most that the run will label.</summary>
    public SelectionOptions Selection
    {
        get => _selection;
        init => _selection = value ?? throw new ArgumentNullException(nameof(Selection));
    }

    /// <summary>
    /// Buy in rounds, and stop once the certificate's 95% bound is within this. With no target, the whole budget is bought
    /// at once.
    /// </summary>
    public double? TargetExcessLoss
    {
        get => _targetExcessLoss;
        init => _targetExcessLoss = value is { } target ? LabelBudget.CheckExcessLoss(target) : null;
    }

    /// <summary>
    /// Buy in rounds, and stop once both ends of the range of <see cref="LeastSquaresSolution.Mean"/> are within this of it, in the
    /// label's units. With <see cref="TargetExcessLoss"/> too, both must be met. A run never stops on labels that are all the same.
    /// </summary>
    public double? TargetMargin
    {
        get => _targetMargin;
        init => _targetMargin = value is { } margin ? Check.Positive(margin, nameof(TargetMargin)) : null;
    }

    /// <summary>The most rows in one call to the source, and so the most answers that a failed call can lose. The default is 100.</summary>
    public int BatchSize
    {
        get => _batchSize;
        init => _batchSize = value > 0
            ? value
            : throw new ArgumentOutOfRangeException(nameof(BatchSize), value, "BatchSize must be positive.");
    }

    /// <summary>
    /// A file that makes each batch durable before the next is asked for, so that a crash loses at most the batch in flight.
    /// If it holds a run already, that run is resumed.
    /// </summary>
    public string? CheckpointPath
    {
        get => _checkpointPath;
        init => _checkpointPath = value is null ? null : Path.GetFullPath(value);
    }

    /// <summary>How each round's labels become a fit. A GuessTrainer cannot be saved: a run that is loaded without it warns.</summary>
    public FitOptions Fit { get => _fit; init => _fit = value ?? throw new ArgumentNullException(nameof(Fit)); }

    /// <summary>Labels that you already have, by row. Their rows are treated as <see cref="SelectionOptions.LabelledRows"/>.</summary>
    public IReadOnlyDictionary<long, double> KnownLabels
    {
        get => _knownLabels;
        init => _knownLabels = new Dictionary<long, double>(value ?? throw new ArgumentNullException(nameof(KnownLabels))).AsReadOnly();
    }

    internal bool HasTarget => TargetExcessLoss is not null || TargetMargin is not null;

    internal bool AreMetBy(LeastSquaresSolution? solution) => HasTarget
        && (TargetExcessLoss is null || solution?.ExcessLoss?.UpperBound <= TargetExcessLoss)
        && (TargetMargin is null || (solution?.Totals is { LabelsVary: true } totals && totals.Margin <= TargetMargin));
}
