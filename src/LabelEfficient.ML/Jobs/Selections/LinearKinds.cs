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

        bool mayChoose = options is { Kind: FitKind.Automatic, L2Regularization: 0 } && method == SelectionMethod.Pivotal;
        return isRidge ? new RidgeKind(options) : mayChoose ? new ExactUnlessTooFew(options) : new ExactKind(options);
    }

    /// <summary>With barely more labels than features, least squares is far worse than ridge is with fewer.</summary>
    private sealed class ExactUnlessTooFew(FitOptions options) : ExactKind(options)
    {
        // With fewer features, the labels are too few to tell which fit is better.
        private const int LeastRank = 10;

        public override IFit<LeastSquaresSolution> Fit(LabelledDraw labels, FitReview review)
        {
            (int answered, int rank) = (labels.Labels.Length - labels.Missing, labels.Basis.Rank);
            bool isScarce = rank >= LeastRank && answered >= rank && answered < Math.Min(3L * rank, labels.Basis.Count);
            if (!isScarce || !Determines(labels) || !RidgeKind.IsMuchBetter(labels))
            {
                return base.Fit(labels, review);
            }

            review.Warn(FitWarningKind.RidgeInstead, Invariant(
                $"Least squares would follow the noise of so few labels ({answered:N0} for rank {rank:N0}), so this is a ridge fit, "
                + $"with no certificate, assistance or estimates. Buy more labels, or set FitKind.Exact to have it all the same."));
            return new RidgeKind(Options).Fit(labels, review);
        }
    }
}
