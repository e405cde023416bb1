using LabelEfficient.ML.Assistance;
using LabelEfficient.ML.Columns;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Reading;
using LabelEfficient.ML.Regression;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Solutions;

namespace LabelEfficient.ML.Selection;

/// <summary>From a selection and its labels to a solution: the fit, its corrections, its certificate and its warnings.</summary>
/// <remarks>A plain fit needs only the pool's basis and the chosen rows. Corrections and partial fits read the pool again.</remarks>
internal sealed class SelectionFit(
    SelectionState state, Basis basis, Func<Cores, IFeatureRows> chosenFeatures, FitOptions options, FitReview review)
{
    private readonly SelectionState _state = state;
    private readonly int[] _groups = state.Groups();
    private readonly Cores _cores = new(state.Options.Threads, options.CancellationToken);
    private readonly RowSelection? _local;

    public SelectionFit(RowSelection selection, FitOptions options, FitReview review)
        : this(selection.State, selection.Pool.Basis, selection.ChosenFeatures, options, review) => _local = selection;

    private FactoredPool Pool => _local!.Pool.On(_cores);

    private Draw Draw => _state.Draw;

    // A draw with no excess to expect took every row that matters, whatever its method.
    private SelectionMethod Design => Draw.ExpectedExcess == 0 ? SelectionMethod.Uniform : _state.Options.Method;

    /// <param name="labels">One for each chosen row; NaN where there is none.</param>
    public LeastSquaresSolution Solve(double[] labels)
    {
        FitOutcome outcome = _state.Options.Method == SelectionMethod.Ridge
            ? RidgeSolver.Solve(Weighed(labels, []), _groups, basis, options.L2Regularization, review)
            : SolveLeastSquares(labels);
        return new LeastSquaresSolution(outcome with { LabelsMissing = labels.Count(double.IsNaN) }, review, _cores);
    }

    private Sample Weighed(double[] labels, long[] uncovered)
    {
        double[] weights = AnswerRates.Weights(Draw, _groups, labels, uncovered);
        return new Sample(chosenFeatures(_cores), Draw.Rows, labels, weights);
    }

    private FitOutcome SolveLeastSquares(double[] labels)
    {
        Sample sample = Weighed(labels, []);
        Coverage? coverage = null;
        Solver solver;
        try
        {
            solver = Solver.OnPoolBasis(sample.Labelled, basis, options.L2Regularization);
        }
        catch (UndeterminedFitException exception) when (_local is not null)
        {
            coverage = Cover(sample, exception);
            sample = Weighed(labels, coverage.Uncovered);
            solver = Solver.OnPoolBasis(sample.Labelled, coverage.Basis, options.L2Regularization);
        }

        int drawn = DrawnLabels(sample);
        bool drawnAreEnough = CheckDrawn(sample, drawn);
        review.CheckRank(solver.Fit, coverage?.Slots);
        review.NameSuspects(Array.ConvertAll(Suspects.Find(solver, weighsNoise: false), slot => Draw.Rows[slot]));
        bool isFair = review.CheckBlanks(solver.Rows, solver.Fit, _groups) && NewRowsAreCovered(sample) && drawnAreEnough;
        FitOutcome outcome = Certify(solver);
        if (options.IsCorrected)
        {
            outcome = Correct(outcome, CorrectedFit.Plain(sample, solver), coverage?.Uncovered ?? []);
        }

        return isFair ? outcome : outcome with { Uncertainty = null, Excess = null, Error = drawn > 0 ? outcome.Error : null };
    }

    private FitOutcome Certify(Solver solver)
    {
        var outcome = new FitOutcome(solver.Fit) { Penalty = solver.Penalty };

        // The sandwich needs weights that are inverse probabilities.
        if (!Designs.Weighs(Design))
        {
            PoolError? error = PoolError.Estimate(solver, basis.Count / solver.Fit.Labels.Weight);
            return outcome with { Uncertainty = Uncertainty.Classical(solver), Error = error };
        }

        var (uncertainty, excess) = new Certificate(solver, Design).Issue();
        return outcome with { Uncertainty = uncertainty, Excess = excess, Error = PoolError.Estimate(solver) };
    }

    private FitOutcome Correct(FitOutcome plain, CorrectedFit fit, long[] uncovered)
    {
        if (options.EstimateColumnNames.Count > 0)
        {
            fit = fit.WithEstimates(EstimateControls(fit, uncovered));
        }

        var random = new SplitMix((ulong)_state.Options.Seed!.Value).Fork(-1);
        Func<TrainingRows, Guess>? learn = RegressorGuess.LearnerFor(options.Assisted, options.GuessTrainer);
        fit = fit.WithGuess(learn, Coverage.Without(Pool.Rows, uncovered), random);
        var (uncertainty, excess) = new Certificate(fit.Solver, Design) { Loss = plain.Fit.Loss, FurtherError = fit.OffsetError }.Issue();

        // Both fits add their excess to the same least error.
        double gain = (1 + excess?.Estimate) / (1 + plain.Excess?.Estimate) ?? 1;
        return new FitOutcome(LinearFit.Create(plain.Fit.Basis, fit.Solver.Fit.Coefficients, fit.Offset, plain.Fit.Labels, plain.Fit.Loss))
        {
            Uncertainty = uncertainty,
            Excess = excess,
            Error = plain.Error is { } error ? error with { MeanSquare = gain * error.MeanSquare } : null,
        };
    }

    private Control[] EstimateControls(CorrectedFit fit, long[] uncovered)
    {
        NumberColumn[] columns = EstimateColumns.Find(Pool.Rows.View.Schema, options.EstimateColumnNames);
        double[][] atChosen = _local!.Pinned(_cores).Read(columns, _cores);
        IRowSource pool = Coverage.Without(EstimateColumns.Beside(Pool.Rows, columns), uncovered);
        Control[] controls = Estimates.AsControls(pool, fit.Solver.Basis, fit.Sample, atChosen);
        for (int k = 0; k < columns.Length; k++)
        {
            string name = columns[k].Column.Name;
            if (Estimates.IsTheLabel(fit.Sample, atChosen[k]))
            {
                string message = $"The estimate '{name}' is the label itself, up to its units, on every chosen row that has it. "
                    + "If it is so on every row, no label needs buying: fit that column with LeastSquares. "
                    + "If it was filled in from these labels, the certificate is false: leave it out.";
                review.Warn(FitWarningKind.EstimateIsLabel, message, [name]);
            }
            else if (!controls[k].AtChosen.AsSpan().ContainsAnyExcept(0))
            {
                string message = $"The estimate '{name}' is blank, constant or a combination of the features, so it adds nothing. "
                    + "An estimate must not be among the features.";
                review.Warn(FitWarningKind.EstimateUnused, message, [name]);
            }
        }

        return controls;
    }

    private Coverage Cover(Sample sample, UndeterminedFitException undetermined)
    {
        Coverage coverage = Coverage.Of(Pool.Whitened, basis, sample.Labelled) ?? throw undetermined;
        string[] names = review.NamesOf(coverage.Slots);
        string cause = "which differ from all the labelled rows" + (names.Length > 0 ? $" in {Quoted(names)}" : "");
        long[] chosen = Array.FindAll(coverage.Uncovered, row => Array.BinarySearch(Draw.Rows, row) >= 0);
        string rows = $"these rows (counting from 0), {cause}: {Listed([.. chosen.Union(coverage.Uncovered)])}";
        if (!options.AllowPartialFit)
        {
            string message = $"The labels cannot determine the fit, because there is none for {rows}. "
                + "Supply one that was asked for, or set AllowPartialFit to fit the rest of the pool.";
            throw new UndeterminedFitException(message) { IsFinal = chosen.Length == coverage.Uncovered.Length };
        }

        string warning = $"The model does not cover {rows}. It scores such rows as if they did not differ, and its figures leave them out.";
        review.Warn(FitWarningKind.UncoveredRows, warning, names, coverage.Uncovered);
        return coverage;
    }

    // Labels from the old part of a pool say nothing of the new part's errors.
    private bool NewRowsAreCovered(Sample sample)
    {
        long oldRows = Draw.Stages.Select(stage => stage.PoolSize).Where(size => size < basis.Count).DefaultIfEmpty(-1).Max();
        if (oldRows < 0)
        {
            return true;
        }

        long fewest = Certificate.FewestLabels(basis.Rank);
        int[] asked = [.. Enumerable.Range(0, Draw.Rows.Length).Where(i => Draw.Rows[i] >= oldRows && sample.Weights[i] > 0)];
        int answered = asked.Count(i => !double.IsNaN(sample.Labels[i]));

        // The labels that the whole pool would get at the new rows' rate.
        bool isUniform = _state.Options.Method == SelectionMethod.Uniform;
        double atThatRate = isUniform ? basis.Count / (1 + Draw.Epsilon) : basis.Rank / Draw.Epsilon;
        bool isCovered = atThatRate >= fewest && (2 * answered >= asked.Length || answered >= fewest);
        review.Warn(FitWarningKind.NewRowsUnlabelled, isCovered ? null : Invariant(
            $"Only {answered:N0} of the {basis.Count - oldRows:N0} rows added to the pool have labels, too few for a certificate. "
            + $"Label those that were chosen, or extend the selection further."));
        return isCovered;
    }

    private int DrawnLabels(Sample sample) => sample.Answered().Count(i => _groups[i] != AnswerRates.Given);

    // Rows that were labelled beforehand say nothing of the others, however many they are.
    private bool CheckDrawn(Sample sample, int drawn)
    {
        int given = _state.Options.LabelledRows.Count;
        bool isWholePool = Draw.Rows.Length == basis.Count && sample.Weights.Count(weight => weight > 0) == sample.Answered().Length;
        bool areEnough = given == 0 || isWholePool || drawn >= Certificate.FewestLabels(basis.Rank);
        review.Warn(FitWarningKind.Other, areEnough || given <= drawn ? null : Invariant(
            $"The rows labelled beforehand ({given:N0}) stand only for themselves, so the fit rests on the few that were drawn "
            + $"({drawn:N0}). Raise the budget; or, if the earlier rows were picked at random, fit them with LeastSquares."));
        return areEnough;
    }
}
