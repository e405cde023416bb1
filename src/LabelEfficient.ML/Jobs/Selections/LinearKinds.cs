using LabelEfficient.ML.Models;
using LabelEfficient.ML.Sampling;

namespace LabelEfficient.ML.Jobs;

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

        if (options.GroupColumnName is not null && !Designs.Weighs(method))
        {
            throw new ArgumentException($"Totals by GroupColumnName need each row's chance, which {method} does not have. Use Pivotal.");
        }

        // The other methods are there for what is proven or conjectured of their least-squares fit.
        bool mayChoose = options is { Kind: FitKind.Automatic, L2Regularization: 0 }
            && method is SelectionMethod.Pivotal or SelectionMethod.Uniform;
        return isRidge ? new RidgeKind(options) : mayChoose ? new AutomaticKind(options) : new ExactKind(options);
    }
}
