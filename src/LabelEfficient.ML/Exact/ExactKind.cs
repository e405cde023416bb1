using LabelEfficient.ML.Assistance;
using LabelEfficient.ML.Fitting;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Pools;
using LabelEfficient.ML.Regression;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Solutions;

namespace LabelEfficient.ML.Exact;

/// <summary>Weighted least squares on a draw, corrected by any estimates and guess.</summary>
internal sealed class ExactKind(FitOptions options) : IFitKind<LeastSquaresSolution>
{
    public IReadOnlyList<string> EstimateColumnNames => options.EstimateColumnNames;

    // It streams its rows.
    public void CheckSize(long rows, RowLayout layout)
    {
    }

    public IFit<LeastSquaresSolution> Fit(LabelledDraw labels, FitReview review)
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
        return new ExactFit(solver, review, new Weighting(labels.Design, scale))
        {
            Corrected = options.IsCorrected && !countsAlike ? Correct(plain, labels, review) : null,
            SpeaksForPool = !countsAlike && DrawChecks.SpeaksForPool(labels, sample, review),
            KnowsError = !countsAlike,
            LabelsMissing = labels.Missing,
        };
    }

    private static void ReviewEstimate(string name, bool isTheLabel, Control control, FitReview review)
    {
        if (isTheLabel)
        {
            string message = $"The estimate '{name}' is the label itself, up to its units, on every chosen row that has it. "
                + "If it is so on every row, no label needs buying: fit that column with LeastSquares. "
                + "If it was filled in from these labels, the certificate is false: leave it out.";
            review.Warn(FitWarningKind.EstimateIsLabel, message, [name]);
        }
        else if (!control.AtChosen.AsSpan().ContainsAnyExcept(0))
        {
            string message = $"The estimate '{name}' is blank, constant or a combination of the features, so it adds nothing. "
                + "An estimate must not be among the features.";
            review.Warn(FitWarningKind.EstimateUnused, message, [name]);
        }
    }

    private CorrectedFit Correct(CorrectedFit fit, LabelledDraw labels, FitReview review)
    {
        if (EstimateColumnNames.Count > 0)
        {
            double[][] atChosen = labels.Pool.ReadChosen(EstimateColumnNames);
            Control[] controls = Estimates.AsControls(labels.Pool, fit, EstimateColumnNames, atChosen);
            for (int k = 0; k < controls.Length; k++)
            {
                ReviewEstimate(EstimateColumnNames[k], Estimates.IsTheLabel(fit.Sample, atChosen[k]), controls[k], review);
            }

            fit = fit.WithEstimates(controls);
        }

        return fit.WithGuess(RegressorGuess.LearnerFor(options.Assisted, options.GuessTrainer), labels.Pool, labels.Random);
    }
}
