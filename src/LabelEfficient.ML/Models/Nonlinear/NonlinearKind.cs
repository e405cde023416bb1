using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>The nonlinear model, on the same rows and labels as a line.</summary>
/// <param name="progress">Told of the fits as they are done.</param>
/// <param name="note">Something that the solution must warn of.</param>
internal sealed class NonlinearKind(IProgress<PassProgress>? progress, string? note = null) : IFitKind<NonlinearSolution>
{
    private const long MostValues = 1 << 26;
    private const int FewestLabels = 3;

    // Weights that come to fewer rows than this say too little of the error.
    private const int FewestEffectiveRows = 8;

    public IReadOnlyList<string> EstimateColumnNames => [];

    public void CheckSize(long rows, RowLayout layout)
    {
        if (rows * Matrix.Pad(layout.Width) > MostValues)
        {
            throw new LabelBudgetException(Invariant(
                $"The nonlinear model holds its labelled rows in memory, and takes at most {MostValues / Matrix.Pad(layout.Width):N0} of "
                + $"this width, not {rows:N0}. Set a smaller Budget, such as LabelBudget.Rows(5000)."));
        }
    }

    public IFit<NonlinearSolution> Fit(LabelledDraw labels, FitReview review)
    {
        review.Warn(FitWarningKind.Other, note);
        long[] leftOut = labels.LeaveOutUnanswered(review);
        Sample sample = labels.StandingForPool(leftOut);
        int answered = sample.Answered().Length;
        CheckSize(answered, labels.Basis.Layout);
        if (answered < FewestLabels)
        {
            throw new UndeterminedFitException(Invariant(
                $"Only {answered} of the chosen rows have labels, and the nonlinear model needs {FewestLabels}. Supply the missing ones."));
        }

        IFit<LeastSquaresSolution> line = LineThrough(labels, review.Features);
        var set = new TrainingSet(sample, labels.Pool.ReadChosenTexts(), line.Suspects, labels.Random);
        var training = new Training(set, (done, all) => progress?.Report(new("Fitting the nonlinear model", done, all)), labels.Cores);

        // Where a cell is wild, that is the fault, and has a warning of its own.
        bool Stands(long slot) => !set.BorneOut.Contains(labels.Draw.Rows[slot]) && !set.WildRows.Contains(labels.Draw.Rows[slot]);
        Suspects doubted = line.Suspects with { Named = Array.FindAll(line.Suspects.Named, Stands) };
        return new NonlinearFit(labels, set, training, review) { Asked = line.Asked, Suspects = doubted, LeftOut = leftOut };
    }

    // The labels are reviewed as they are for a line, so that both models start from the same suspects and blanks.
    private static IFit<LeastSquaresSolution> LineThrough(LabelledDraw labels, FeatureColumn features)
    {
        var quiet = new FitReview(ContextLink.Silent, features);
        return ExactKind.Determines(labels) ? new ExactKind(new()).Fit(labels, quiet) : new RidgeKind(new()).Fit(labels, quiet);
    }

    private sealed class NonlinearFit(LabelledDraw labels, TrainingSet set, Training training, FitReview review) : IFit<NonlinearSolution>
    {
        public required (ILabelledRows Rows, LinearFit Line)? Asked { get; init; }

        public required Suspects Suspects { get; init; }

        public required long[] LeftOut { get; init; }

        public double[] Score(Matrix rows, string[][]? texts) => [.. Enumerable.Range(0, rows.Rows)
            .Select(i => training.Model.Score(rows.PaddedRow(i), set.Vocabulary.TokensOf(texts?[i] ?? [])))];

        public NonlinearSolution Conclude(bool blanksAreByChance)
        {
            string[] wild = review.NamesOf([.. set.WildColumns.Select(column => column - labels.Basis.Layout.FirstFeature)]);
            string? message = wild.Length == 0 ? null
                : $"A labelled row has a wild value in {Quoted(wild)}, which the model took for a blank. Correct it if it is a typo.";
            review.Warn(FitWarningKind.WildFeatures, message, wild, set.WildRows);
            IEnumerable<long> replaced = set.Positions.Where((_, i) => set.Targets[i] != set.Labels[i]);
            long[] setAside = [.. replaced.Except(review.Close().SuspectRows).Except(set.WildRows).Order()];
            message = setAside.Length == 0 ? null
                : $"The model did not learn from the labels of these rows (counting from 0), as no other is like them: {Listed(setAside)}. "
                    + "Correct any typo. If they are right, label more such rows.";
            review.Warn(FitWarningKind.LabelsSetAside, message, rows: setAside);
            review.CountMissing(set.Count, labels.Missing);

            double[] Judged(double[] values) => Array.ConvertAll(training.Judged, row => values[row]);
            double[] truth = Judged(set.Labels), weights = Judged(set.Weights), scores = training.CanJudge ? training.HeldOutScores() : [];
            double[] ErrorsOf(double[] predicted) => [.. truth.Zip(predicted, (label, score) => label - score)];
            bool isKnown = training.CanJudge && ErrorFigures.EffectiveRows(weights) >= FewestEffectiveRows && labels.DrawnAny;
            review.Warn(FitWarningKind.FewNewLabels, isKnown ? null
                : "Too few labels were drawn to say how good the model is over the pool, so it has no stated error. Raise the budget.");
            isKnown = isKnown && review.CheckLabelsVary(areAllSame: set.Labels.Min() == set.Labels.Max(), set.Count, labels.Basis.Count)
                && blanksAreByChance;
            review.Warn(FitWarningKind.UnseenCategories, isKnown ? UnseenCategories.Describe(set) : null);
            LabelFacts known = new(Suspects.Differences);
            DrawTotals? totals = blanksAreByChance ? DrawTotals.Of(labels, Sums(scores), review, known) : null;
            var scorer = new NonlinearScorer(training.Model, isKnown ? NoiseModel.Fit(training.Model, set, scores, labels.Cores) : null);

            // The error is for rows like the pool's, so even a labelled row's own is in doubt.
            Weighting weighting = labels.Weighting;
            Standing[] rows = [.. training.Judged.Select(i => weighting.Of(set.Slots[i], set.Weights[i]) with { Others = set.Weights[i] })];
            ErrorFigures FiguresOf(double[] predicted) => ErrorFigures.Of(ErrorsOf(Judged(predicted)), truth, rows, known);

            // The folds tune on fewer labels than the model does, and so overstate its error. Its own tuning understates it.
            return new NonlinearSolution(scorer, set, labels, review)
            {
                HeldOutScores = set.Positions.Zip(scores).ToDictionary().AsReadOnly(),
                Error = isKnown ? FiguresOf(scores).AtBest(FiguresOf(training.FlatteredScores())) : null,
                LineError = isKnown ? ErrorFigures.Of(training.ErrorsOfLine(), truth, rows, known) : null,
                Totals = totals is null ? null : new(totals, labels.Pool),
                HalfError = isKnown ? Math.Sqrt(ErrorFigures.MeanSquare(ErrorsOf(training.ScoresFromHalf()), weights)) : null,
            };
        }

        // Where only the first rows have held-out scores, their errors stand for the others' too.
        private HeldOutSums Sums(double[] heldOut)
        {
            Sample sample = labels.Weighed(LeftOut);
            double[] residuals = new double[sample.Labels.Length], errors = new double[residuals.Length];
            labels.Cores.For(set.Count, i => residuals[set.Slots[i]] = set.Labels[i] - ScoreOf(i));
            heldOut = heldOut.Length > 0 ? heldOut : [.. set.Labels.Select(label => (set.Labels.Sum() - label) / (set.Count - 1))];
            for (int i = 0; i < heldOut.Length; i++)
            {
                errors[set.Slots[i]] = (set.Labels[i] - heldOut[i]) * set.Count / heldOut.Length;
            }

            var pass = new ScorePass(training.Model, new(null, labels.Basis.Layout.Width, [], sample.Positions, LeftOut));
            return new(pass, labels.Weighting.Of(sample), residuals, errors) { ScoresOf = group => group.Estimated };
        }

        private double ScoreOf(int row) => training.Model.Score(set.AsGiven.PaddedRow(row), set.TokensOf(row));
    }
}
