using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>Weighted least squares on a draw, corrected by any estimates and guess.</summary>
internal class ExactKind(FitOptions options) : IFitKind<LeastSquaresSolution>
{
    public IReadOnlyList<string> EstimateColumnNames => options.EstimateColumnNames;

    public string? GroupColumnName => options.GroupColumnName;

    protected FitOptions Options => options;

    public static bool Determines(LabelledDraw labels) =>
        Solver.FactorAnswered(labels.Weighed([]).Labelled, labels.Basis).Rank == labels.Basis.Rank;

    // Any number of rows will do, since they are streamed.
    public void CheckSize(long rows, RowLayout layout) => RegressorGuess.Check(options.GuessTrainer, layout);

    public virtual IFit<LeastSquaresSolution> Fit(LabelledDraw labels, FitReview review)
    {
        bool countsAlike = DrawChecks.RestsOnEarlierLabels(labels, review);
        Sample Weighed(long[] leftOut) => countsAlike ? labels.Weighed(leftOut).Unweighted() : labels.Weighed(leftOut);
        Sample sample = Weighed([]);
        Coverage? coverage = null;
        Solver solver;
        try
        {
            solver = Solver.OnPoolBasis(sample.Labelled, labels.Basis, options.L2Regularization);
        }
        catch (UndeterminedFitException)
        {
            Matrix unseen = Solver.FactorAnswered(sample.Labelled, labels.Basis).NullVectors();
            Orthogonal.Normalize(unseen, labels.Cores);
            unseen = Product.Of(labels.Basis.Whitener.Matrix, unseen.Transpose(), labels.Cores);
            coverage = Coverage.Of(labels.Pool, labels.Basis, unseen, labels.Cores);
            if (coverage is null)
            {
                throw;
            }

            labels.LeaveOut(coverage, options.AllowPartialFit, review);
            sample = Weighed(coverage.Uncovered);
            solver = Solver.OnPoolBasis(sample.Labelled, coverage.Basis, options.L2Regularization);
        }

        review.CheckRank(solver.Fit, coverage?.Slots);
        CorrectedFit plain = CorrectedFit.Plain(sample, solver) with { LeftOut = coverage?.Uncovered ?? [] };
        double scale = Designs.Weighs(labels.Design) ? 1 : labels.Basis.Count / solver.Fit.Labels.Weight;
        CorrectedFit estimated = countsAlike ? plain : WithEstimates(plain, labels.Pool, review);
        var learner = countsAlike ? null : RegressorGuess.LearnerFor(options.Assisted, options.GuessTrainer);
        CorrectedFit corrected = estimated.WithGuess(learner, labels.Pool, labels.Random);
        DrawTotals? TotalsWith(LabelFacts known) => countsAlike
            ? DrawTotals.Of(labels, HeldOutSums.OfLine(labels, plain.LeftOut, solver.Fit, solver.LeaveOneOut()), review, known)
            : DrawTotals.Of(labels, RegressionSums.Of(estimated, labels.Weighting), review, known, corrected);
        return new ExactFit(solver, review, labels.Weighting with { Scale = scale })
        {
            Corrected = options.IsCorrected && !countsAlike ? corrected : null,
            Totals = known => TotalsWith(known)?.All(labels.Pool, GroupColumnName, review),
            SpeaksForPool = !countsAlike && DrawChecks.SpeaksForPool(labels, sample, review),
            KnowsError = !countsAlike,
            LabelsMissing = labels.Missing,
        };
    }

    /// <summary>For each row that has a label, the error of the line, corrected by any estimates, that the others give.</summary>
    protected double[] HeldOutErrors(LabelledDraw labels, FitReview review)
    {
        Sample sample = labels.Weighed([]);
        var plain = CorrectedFit.Plain(sample, Solver.OnPoolBasis(sample.Labelled, labels.Basis, 0));
        CorrectedFit fit = WithEstimates(plain, labels.Pool, new FitReview(ContextLink.Silent, review.Features));
        return [.. sample.Answered().Zip(fit.Solver.LeaveOneOut(), (i, row) => row.Error + fit.Given[i] - fit.Sample.Labels[i])];
    }

    private static void Review(Estimate estimate, FitReview review)
    {
        string name = estimate.Name;
        string? refused = estimate.Refused.Length == 0 ? null
            : $"The estimate '{name}' has failure codes or wild values in these rows (counting from 0): {Listed(estimate.Refused)}. "
                + "They count as blanks. If they are true, label those rows and list them in SelectionOptions.LabelledRows.";
        review.Warn(FitWarningKind.WildEstimates, refused, [name], estimate.Refused);
        (FitWarningKind kind, string? fault) =
            estimate.IsTheLabel ? (FitWarningKind.EstimateIsLabel, "is the label itself, up to its units, on every chosen row that has it. "
                + "A few other rows may differ, so there is no certificate, and the mean's range assumes that none is off by more than "
                + "a usual label. If it is so on every row, no label needs buying: fit that column with LeastSquares. "
                + "If it was filled in from these labels, leave it out.")
            : estimate.AddsNothing ? (FitWarningKind.EstimateUnused, "is blank, constant or a combination of the features, so it adds "
                + "nothing. An estimate must not be among the features.")
            : (FitWarningKind.EstimateSawLabels, !estimate.SawLabels ? null : "varies far more on the chosen rows than on the others, as "
                + "a model that was trained on their labels does. So there is no certificate. Take it out of EstimateColumnNames.");
        review.Warn(kind, fault is null ? null : $"The estimate '{name}' {fault}", [name]);
    }

    private CorrectedFit WithEstimates(CorrectedFit fit, IFitPool pool, FitReview review)
    {
        if (EstimateColumnNames.Count > 0)
        {
            fit = fit.WithEstimates(Estimate.Read(pool, fit, EstimateColumnNames));
            Array.ForEach(fit.Estimates, estimate => Review(estimate, review));
        }

        return fit;
    }
}
