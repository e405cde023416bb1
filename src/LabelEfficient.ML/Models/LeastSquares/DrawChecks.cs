using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// Whether enough labels were drawn at random to support claims about the pool. Those had beforehand are no random sample.
/// </summary>
internal static class DrawChecks
{
    /// <summary>
    /// Whether to fit unweighted. A few drawn labels would each have a huge weight, and a weighted fit would follow their noise.
    /// </summary>
    public static bool RestsOnEarlierLabels(LabelledDraw labels, FitReview review)
    {
        int drawn = labels.DrawnLabels(labels.Weighed([])), all = labels.Labels.Length - labels.Missing;
        long fewest = Certificate.FewestLabels(labels.Basis.Rank);
        bool rests = 2 * drawn < all && drawn < fewest && all < labels.Basis.Count;
        review.Warn(FitWarningKind.FewNewLabels, !rests ? null : Invariant(
            $"The rows labelled beforehand ({all - drawn:N0}) have few drawn ones beside them ({drawn:N0}), so every label counts alike. "
            + $"The fit has no certificate and no stated error, and assistance and estimates play no part. Raise the budget to draw "
            + $"{fewest:N0}; or, if the earlier rows were picked at random, fit them with LeastSquares."));
        return rests;
    }

    public static bool SpeaksForPool(LabelledDraw labels, Sample sample, FitReview review)
    {
        bool isWholePool = labels.Labels.Length == labels.Basis.Count && sample.Weights.Count(w => w > 0) == sample.Answered().Length;
        bool drawnAreEnough = isWholePool || !labels.Rounds.Contains(AnswerRates.Given)
            || labels.DrawnLabels(sample) >= Certificate.FewestLabels(labels.Basis.Rank);
        return NewRowsAreCovered(labels, sample, review) && drawnAreEnough;
    }

    private static bool NewRowsAreCovered(LabelledDraw labels, Sample sample, FitReview review)
    {
        if (labels.NewRows(sample) is not { } added)
        {
            return true;
        }

        // The labels that the whole pool would get at the new rows' rate.
        (double epsilon, Basis basis, long fewest) = (labels.Draw.Epsilon, labels.Basis, Certificate.FewestLabels(labels.Basis.Rank));
        double atThatRate = labels.Method == SelectionMethod.Uniform ? basis.Count / (1 + epsilon) : basis.Rank / epsilon;
        bool isCovered = atThatRate >= fewest && (added.IsReached || added.Answered >= fewest);
        review.Warn(FitWarningKind.NewRowsUnlabelled, isCovered ? null : Invariant(
            $"Only {added.Answered:N0} of the {added.Count:N0} rows added to the pool have labels, too few for a certificate. "
            + $"Label those that were chosen, or extend the selection further."));
        return isCovered;
    }
}
