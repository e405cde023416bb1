using LabelEfficient.ML.Exact;
using LabelEfficient.ML.Fitting;
using LabelEfficient.ML.Ridge;
using LabelEfficient.ML.Sampling;

namespace LabelEfficient.ML.Selection;

/// <summary>From a user's options to the kind of linear fit that they ask for.</summary>
internal static class LinearKinds
{
    /// <summary>Refuses options that the kind could only ignore.</summary>
    public static IFitKind<LeastSquaresSolution> KindFor(this FitOptions options, SelectionMethod method)
    {
        ArgumentNullException.ThrowIfNull(options);
        bool isRidge = options.Kind == FitKind.Ridge || (options.Kind == FitKind.Automatic && method == SelectionMethod.Ridge);
        if (options.IsCorrected && (isRidge || options.L2Regularization > 0 || !Designs.Weighs(method)))
        {
            string cause = options.L2Regularization > 0 ? "a ridge penalty" : isRidge ? nameof(FitKind.Ridge) : $"{method}";
            throw new ArgumentException(
                $"Assisted and EstimateColumnNames correct a weighted least-squares fit, and do not go with {cause}. "
                + "Unset them, or use Pivotal or Guaranteed with FitKind.Exact and no L2Regularization.");
        }

        return isRidge ? new RidgeKind(options) : new ExactKind(options);
    }
}
