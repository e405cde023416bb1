using LabelEfficient.ML.Data;

namespace LabelEfficient.ML;

/// <summary>The settings of every operation that reads features. Options are immutable: vary them with <c>with</c>.</summary>
public record PoolOptions
{
    private readonly string _featureColumnName = "Features";

    /// <summary>A fixed-size vector column of up to 4,096 slots. The default is "Features".</summary>
    public string FeatureColumnName { get => _featureColumnName; init => _featureColumnName = ColumnErrors.CheckName(value, nameof(FeatureColumnName)); }

    /// <summary>Whether the model has a bias term, as if the features had a column of ones. The default is true.</summary>
    public bool FitIntercept { get; init; } = true;

    /// <summary>Told of each pass over the rows.</summary>
    public IProgress<PassProgress>? Progress { get; init; }

    /// <summary>Stops the operation with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }
}
