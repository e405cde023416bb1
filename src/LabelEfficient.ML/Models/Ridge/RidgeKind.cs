using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>Ridge regression on a draw. Its estimated error stands in for a certificate.</summary>
internal sealed class RidgeKind(FitOptions options) : IFitKind<LeastSquaresSolution>
{
    public const int FewestLabels = 3;

    private const long MostValues = 1 << 27;

    public IReadOnlyList<string> EstimateColumnNames => [];

    public string? GroupColumnName => options.GroupColumnName;

    public void CheckSize(long rows, RowLayout layout)
    {
        if (rows * layout.Width > MostValues)
        {
            throw new LabelBudgetException(Invariant(
                $"Ridge holds its chosen rows in memory, and {rows:N0} rows of {layout.Features:N0} features are past the limit of "
                + $"{MostValues:N0} values. So many labels determine a fit: use Pivotal, with FitKind.Exact."));
        }
    }

    public IFit<LeastSquaresSolution> Fit(LabelledDraw labels, FitReview review)
    {
        long[] leftOut = options.AllowPartialFit ? labels.LeaveOutUnanswered(review) : [];
        Sample sample = labels.StandingForPool(leftOut);
        int[] answered = sample.Answered();
        if (answered.Length < FewestLabels)
        {
            throw new UndeterminedFitException(Invariant(
                $"Only {answered.Length} of the chosen rows have labels, and Ridge needs {FewestLabels}. Supply the missing labels."));
        }

        CheckSize(answered.Length, labels.Basis.Layout);
        RidgeSolver solver = SolverOf(sample, labels);
        RidgeSolver.Result result = options.L2Regularization > 0 ? solver.At(options.L2Regularization) : solver.Best();
        var zero = new double[result.Coefficients.Length];
        var line = LinearFit.Create(labels.Basis, result.Coefficients, zero, ResidualSums.Of(sample.Labelled, zero), result.Loss);
        WarnOfScales(labels.Basis, review);
        IEnumerable<double> residuals = result.Errors.Zip(result.Freedoms, (error, freedom) => error * freedom);
        var sums = HeldOutSums.OfLine(labels, leftOut, line, [.. residuals.Zip(result.Errors)]);
        return new RidgeFit(labels, sample, line, result, review)
        {
            Totals = known => DrawTotals.Of(labels, sums, review, known)?.All(labels.Pool, GroupColumnName, review),
        };
    }

    public static RidgeSolver SolverOf(Sample sample, LabelledDraw labels)
    {
        int[] answered = sample.Answered();
        double[] Answered(double[] values) => Array.ConvertAll(answered, i => values[i]);
        bool hasIntercept = labels.Basis.Layout.HasIntercept;
        return new(sample.Read(answered), Answered(sample.Labels), Answered(sample.Weights), hasIntercept, labels.Cores);
    }

    private static void WarnOfScales(Basis basis, FitReview review)
    {
        double[] spreads = basis.Scales.Spreads[basis.Layout.FirstFeature..];
        if (spreads.Length >= 10 && spreads.Max() > spreads.Sum() / 2)
        {
            string[] names = review.NamesOf([Array.IndexOf(spreads, spreads.Max())]);
            string message = $"{Quoted(names)} varies more than all the other features together, so Ridge all but ignores those. "
                + "Put the numbers on one scale with NormalizeMeanVariance(fixZero: false), and choose the rows again.";
            review.Warn(FitWarningKind.Other, message, names);
        }
    }

    private sealed record RidgeFit(LabelledDraw Draw, Sample Sample, LinearFit Line, RidgeSolver.Result Result, FitReview Review)
        : IFit<LeastSquaresSolution>
    {
        private Suspects? _suspects;

        public required Func<LabelFacts, PoolTotals?> Totals { get; init; }

        public (ILabelledRows Rows, LinearFit Line)? Asked => (Sample.Labelled, Line);

        public Suspects Suspects =>
            _suspects ??= Suspects.Find(HeldLabels.OfRidge(Sample.Labelled, Line, Result.Penalty, Draw.Weighting), Sample.Labelled);

        public double[] Score(Matrix rows, string[][]? texts) => rows.Times(Line.Coefficients);

        public LeastSquaresSolution Conclude(bool blanksAreByChance)
        {
            ResidualSums labels = Line.Labels;
            var error = new PoolError(Result.PoolLoss / labels.Weight, labels.Variance * labels.Used / (labels.Used - 1));
            HeldOutRows held = new HeldOutRows(Line.Basis.Layout.Width, labels.Used).Of(Sample, Result.Errors, Draw.Weighting);
            bool isErrorKnown = Review.CheckLabelsVary(areAllSame: labels.Variance == 0, labels.Used, Line.Basis.Count);
            var outcome = new FitOutcome(Line)
            {
                Penalty = Result.Penalty,
                Error = isErrorKnown && blanksAreByChance ? error : null,
                HeldOut = held,
                LabelsMissing = Draw.Missing,
                Known = new(Suspects.Differences),
                Totals = blanksAreByChance ? Totals(new(Suspects.Differences)) : null,
            };
            return new LeastSquaresSolution(outcome, Review, Sample.Rows.Cores);
        }
    }
}
