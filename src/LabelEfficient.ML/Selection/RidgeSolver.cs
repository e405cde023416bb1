using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;
using LabelEfficient.ML.Solutions;

namespace LabelEfficient.ML.Selection;

/// <summary>The fit of a <see cref="SelectionMethod.Ridge"/> selection, whose estimated error stands in for a certificate.</summary>
internal static class RidgeSolver
{
    private const long MostValues = 1 << 27;
    private const int FewestLabels = 3;

    public static FitOutcome Solve(Sample sample, int[] groups, Basis basis, double penalty, FitReview review)
    {
        RidgeFit.Result result = Fit(sample, penalty);
        var zero = new double[result.Coefficients.Length];
        var labels = ResidualSums.Of(sample.Labelled, zero);
        var fit = LinearFit.Create(basis, result.Coefficients, zero, labels, result.Loss);
        WarnOfScales(basis, review);
        review.CheckBlanks(sample.Labelled, fit, groups);

        // With fewer labels than features a fit can follow any one of them, so only the labels' own values can tell.
        int[] answered = sample.Answered();
        var codes = new LabelCodes(Array.ConvertAll(answered, i => sample.Labels[i]));
        IEnumerable<int> odd = answered.Where(i => codes.IsFar(sample.Labels[i]) || codes.IsCode(sample.Labels[i]));
        review.NameSuspects([.. odd.Select(i => sample.Positions[i])]);
        var error = new PoolError(result.PoolLoss / labels.Weight, labels.Variance * labels.Used / (labels.Used - 1));
        return new FitOutcome(fit) { Penalty = result.Penalty, Error = error };
    }

    /// <summary>A penalty of 0 asks for the one of least leave-one-out error.</summary>
    public static RidgeFit.Result Fit(Sample sample, double penalty)
    {
        int[] answered = sample.Answered();
        RowLayout layout = sample.Rows.Layout;
        if (answered.Length < FewestLabels)
        {
            throw new UndeterminedFitException(Invariant(
                $"Only {answered.Length} of the chosen rows have labels, and Ridge needs {FewestLabels}. Supply the missing labels."));
        }

        CheckSize(answered.Length, layout);
        double[] Answered(double[] values) => Array.ConvertAll(answered, i => values[i]);
        Matrix rows = sample.Read(answered);
        var fit = new RidgeFit(rows, Answered(sample.Labels), Answered(sample.Weights), layout.HasIntercept, sample.Rows.Cores);
        return penalty > 0 ? fit.At(penalty) : fit.Best();
    }

    public static void CheckSize(long rows, RowLayout layout)
    {
        if (rows * layout.Width > MostValues)
        {
            throw new InvalidOperationException(Invariant(
                $"Ridge holds its chosen rows in memory, and {rows:N0} rows of {layout.Features:N0} features are past the limit of "
                + $"{MostValues:N0} values. So many labels determine a fit: use Pivotal."));
        }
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
}
