using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>Totals of rows that were chosen by size, from a line in the amount alone. A blank amount counts as 0.</summary>
internal static class SizeSums
{
    // Far too little to move the line, and enough for the solver to give a row's error.
    private const double Slight = 1e-9;

    public static HeldOutSums Of(LabelledDraw labels)
    {
        (Sizes sizes, Sample sample) = (labels.Draw.Sizes!, labels.Weighed([]));
        (int[] answered, Standing[] rows) = (sample.Answered(), labels.Weighting.Of(sample));
        var amounts = new Matrix(answered.Length, 2);
        for (int i = 0; i < answered.Length; i++)
        {
            (amounts[i, 0], amounts[i, 1]) = (1, double.IsNaN(sizes.Amounts[answered[i]]) ? 0 : sizes.Amounts[answered[i]]);
        }

        // These weights make the total's variance least. A row that was sure to be labelled has no say.
        double[] weights = Array.ConvertAll(answered, i => Slight + (rows[i].Stake * rows[i].Stake));
        RidgeSolver.Result line = new RidgeSolver(amounts, Array.ConvertAll(answered, i => sample.Labels[i]), weights, true, labels.Cores)
            .AtShareOfLargest(0);
        double[] residuals = new double[rows.Length], errors = new double[rows.Length];
        for (int i = 0; i < answered.Length; i++)
        {
            (residuals[answered[i]], errors[answered[i]]) = (line.Errors[i] * line.Freedoms[i], line.Errors[i]);
        }

        int width = labels.Basis.Layout.Width;
        var none = new double[Matrix.Pad(width)];
        var pass = new GroupPass(null, width, [(new EstimateRule(none, double.MaxValue, []), none, 1)], sample.Positions, []);
        return new(pass with { ColumnNames = [sizes.ColumnName] }, rows, residuals, errors)
        {
            ScoresOf = group => (line.Coefficients[0] * group.Rows) + (line.Coefficients[1] * group.Estimated),
            Whole = new(width) { Rows = labels.Basis.Count, Estimated = sizes.Total },
            Coefficients = 2,
        };
    }

    /// <summary>To choose by size is to say that a row may be wrong by its whole size, whether or not most labels are exact.</summary>
    public static LabelFacts FactsOf(LabelledDraw labels, LabelFacts ofFit)
    {
        (double[] amounts, Sample sample, Weighting weighting) = (labels.Draw.Sizes!.Amounts, labels.Weighed([]), labels.Weighting);
        bool Differs(int i) => !weighting.Of(i, sample.Weights[i]).IsCertain && sample.Labels[i] != amounts[i];
        Differences own = new("equal their size", [.. sample.Answered().Where(Differs).Select(i => (long)i)]);
        return new(Differences.Fewest(ofFit.Differences, own));
    }
}
