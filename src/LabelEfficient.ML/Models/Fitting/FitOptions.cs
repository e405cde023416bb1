using LabelEfficient.ML.Common;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>How the labels of a selection become a fit. Whatever is set, the model is linear in the features alone.</summary>
public sealed record FitOptions
{
    private readonly FitKind _kind;
    private readonly string? _groupColumnName;
    private readonly double _l2Regularization;
    private readonly IReadOnlyList<string> _estimateColumnNames = [];

    /// <summary>Least squares or ridge. The default follows from how the rows were chosen.</summary>
    public FitKind Kind { get => _kind; init => _kind = Check.Defined(value, nameof(Kind)); }

    /// <summary>
    /// λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error. The default is 0: no penalty, or for
    /// <see cref="FitKind.Ridge"/> the one of least leave-one-out error.
    /// </summary>
    public double L2Regularization
    {
        get => _l2Regularization;
        init => _l2Regularization = Check.Penalty(value, nameof(L2Regularization));
    }

    /// <summary>
    /// Whether to learn, from the same labels, what the line misses, and use that guess to correct the fit for the luck of
    /// the draw. It lowers the excess where the labels bend or interact, and changes little where they are noise.
    /// </summary>
    public bool Assisted { get; init; }

    /// <summary>
    /// A regressor to make that guess with, in place of ours; setting it implies <see cref="Assisted"/>. It is fitted five
    /// times, on columns named Features and Label.
    /// </summary>
    public IEstimator<ITransformer>? GuessTrainer { get; init; }

    /// <summary>
    /// Single, Double or Boolean columns that estimate the label for the whole pool, such as an old model's scores. They correct
    /// the fit as the guess does, and the model does not need them to score. NaN is a blank.
    /// </summary>
    public IReadOnlyList<string> EstimateColumnNames
    {
        get => _estimateColumnNames;
        init => _estimateColumnNames = Check.ColumnNames(value, nameof(EstimateColumnNames));
    }

    /// <summary>
    /// A column of up to 1,000 categories, for each of which <see cref="LeastSquaresSolution.Groups"/> gives a mean and a total.
    /// It holds text, Booleans or numbers, and need not be a feature. It changes no other result.
    /// </summary>
    public string? GroupColumnName
    {
        get => _groupColumnName;
        init => _groupColumnName = value is null ? null : Check.ColumnName(value, nameof(GroupColumnName));
    }

    /// <summary>
    /// Whether to fit the rest of the pool when no label can be had for a rare category, instead of throwing. A warning
    /// names the rows left out, and the certificate and the error are for the others.
    /// </summary>
    public bool AllowPartialFit { get; init; }

    /// <summary>Stops the operation with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    internal bool IsCorrected => Assisted || GuessTrainer is not null || EstimateColumnNames.Count > 0;

    internal static FitOptions Plain(double l2Regularization, CancellationToken token) =>
        new() { L2Regularization = Check.Penalty(l2Regularization, nameof(l2Regularization)), CancellationToken = token };
}
