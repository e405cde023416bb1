namespace LabelEfficient.ML.Models;

/// <summary>The one way from labels to a solution: fit, review the labels, and conclude what can be claimed.</summary>
internal static class FitPipeline
{
    public static TSolution Solve<TSolution>(this IFitKind<TSolution> kind, LabelledDraw labels, FitReview review) =>
        kind.Fit(labels, review).Review(review, labels);

    /// <summary>The draw is null for rows that are their own pool, or that were chosen elsewhere.</summary>
    public static TSolution Review<TSolution>(this IFit<TSolution> fit, FitReview review, LabelledDraw? labels = null)
    {
        review.NameSuspects(Array.ConvertAll(fit.Suspects.Named, index => labels?.Draw.Rows[index] ?? index));
        review.NoteManyZeros(fit.Suspects.ShareOfZeros);
        return fit.Conclude(fit.Asked is not var (rows, line) || review.CheckBlanks(rows, line, labels?.Rounds));
    }
}
