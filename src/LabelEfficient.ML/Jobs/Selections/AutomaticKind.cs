using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Jobs;

/// <summary>The one choice between least squares and ridge: ridge, if least squares has much the larger held-out error.</summary>
internal sealed class AutomaticKind(FitOptions options) : ExactKind(options)
{
    // Ridge's penalty is tuned on the same errors, which flatters it, and least squares has unbiased coefficients to offer.
    private const double MuchWorse = 1.3;

    // A fit on as many labels as its rank has no held-out error. Labels without noise need it exact, so only a wide one is given up.
    private const int WideRank = 30;

    private const long MostValues = 1 << 21;

    /// <summary>From three labels a coefficient, least squares' typical error is within about a fifth of the noise's.</summary>
    public static bool HasChoice(long labels, Basis pool) =>
        labels >= RidgeKind.FewestLabels && labels < Math.Min(3L * pool.Rank, pool.Count) && labels * pool.Layout.Width <= MostValues;

    public override IFit<LeastSquaresSolution> Fit(LabelledDraw labels, FitReview review)
    {
        // Rows that are chosen by size need not cover every direction.
        int answered = labels.Labels.Length - labels.Missing;
        bool mayChoose = HasChoice(answered, labels.Basis), isBySize = labels.Draw.Sizes is not null;
        if (!((mayChoose || isBySize) && (Determines(labels) ? mayChoose && IsMuchWorse(labels, review) : isBySize)))
        {
            return base.Fit(labels, review);
        }

        review.Warn(FitWarningKind.RidgeInstead, Invariant(
            $"Least squares would follow the noise of so few labels ({answered:N0} for rank {labels.Basis.Rank:N0}), so this is a ridge "
            + $"fit, with no certificate, assistance or estimates. Buy more labels, or set FitKind.Exact to have it all the same."));
        return new RidgeKind(Options).Fit(labels, review);
    }

    private bool IsMuchWorse(LabelledDraw labels, FitReview review)
    {
        Sample sample = labels.Weighed([]);
        (double[] exact, int[] answered) = (HeldOutErrors(labels, review), sample.Answered());
        int[] judged = [.. Enumerable.Range(0, exact.Length).Where(i => !double.IsNaN(exact[i]))];
        double Loss(double[] errors) => judged.Sum(i => sample.Weights[answered[i]] * errors[i] * errors[i]);
        return answered.Length == labels.Basis.Rank ? answered.Length >= WideRank
            : answered.Any(i => sample.Labels[i] != sample.Labels[answered[0]])
                && Loss(exact) > MuchWorse * Loss(RidgeKind.SolverOf(sample, labels).Best().Errors);
    }
}
