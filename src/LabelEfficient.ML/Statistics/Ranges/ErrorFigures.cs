using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Statistics;

/// <summary>A model's error over the pool, from its errors on weighted rows whose labels it never saw.</summary>
/// <param name="RootMeanSquare">In the label's units.</param>
/// <param name="RSquared">Null if the labels are all the same.</param>
internal sealed record ErrorFigures(Figure RootMeanSquare, Figure? RSquared)
{
    public static double MeanSquare(double[] errors, double[] weights) => errors.Zip(weights, (e, w) => w * e * e).Sum() / weights.Sum();

    /// <summary>The rows that weights are worth, if each counted once.</summary>
    public static double EffectiveRows(double[] weights) => Math.Pow(weights.Sum(), 2) / Vectors.SquaredNorm(weights);

    /// <param name="errors">One for each row.</param>
    /// <param name="labels">The rows' own.</param>
    /// <param name="rows">What each counts for.</param>
    /// <param name="known">What else is known of the labels.</param>
    public static ErrorFigures Of(double[] errors, double[] labels, Standing[] rows, LabelFacts known)
    {
        double[] weights = Array.ConvertAll(rows, row => row.Rows);
        double total = weights.Sum(), count = EffectiveRows(weights), mean = Vectors.Dot(labels, weights) / total;
        double[] deviations = Array.ConvertAll(labels, label => label - mean);
        double square = MeanSquare(errors, weights), spread = MeanSquare(deviations, weights), others = rows.Sum(row => row.Others);

        // Squares have a far longer tail than the errors. So the supposed label lies a usual error beyond the largest seen.
        // Where most labels follow a rule exactly, it may also be wrong by as much as a total's supposed label is.
        double[] seen = [.. errors.Zip(rows, (error, row) => Math.Sqrt(row.Stake / total) * Math.Abs(error))];
        double further = Math.Pow(seen.Max() + SumRange.UsualSize(seen), 2) - Math.Pow(seen.Max(), 2);
        double usual = known.Differences is null || others == 0 ? 0 : SumRange.UsualError(labels, rows, known);
        double whole = usual == 0 ? 0 : rows.Sum(row => Math.Pow(row.Others * row.Size * usual, 2)) / others / total;
        (double Low, double High) Ends(Func<int, double> expected)
        {
            var range = SumRange.Of(rows.Select((row, i) => row.Stake * ((errors[i] * errors[i]) - expected(i)) / total));

            // Satterthwaite's degrees of freedom: the variance is only as sure as the labels that it rests on are many.
            double above = range.Above(further + SumRange.Faded(whole, range.RestsOn), range.RestsOn);
            return (Math.Max(0, square - range.Below(0, count - 1)), square + above);
        }

        var (low, high) = Ends(_ => square);
        var error = new Figure(Math.Sqrt(square), Math.Sqrt(low), Math.Sqrt(high));
        if (labels.Min() == labels.Max())
        {
            return new ErrorFigures(error, null);
        }

        (low, high) = Ends(i => square * deviations[i] * deviations[i] / spread);
        double variance = spread / (1 - (1 / Math.Max(2, count)));
        return new ErrorFigures(error, new Figure(1 - (square / variance), 1 - (high / variance), 1 - (low / variance)));
    }

    /// <summary>These figures, with ranges that reach on the good side as far as those of a more hopeful estimate.</summary>
    public ErrorFigures AtBest(ErrorFigures hopeful) => new(
        new(RootMeanSquare.Value, Math.Min(RootMeanSquare.Lower, hopeful.RootMeanSquare.Lower), RootMeanSquare.Upper),
        RSquared is { } share ? new(share.Value, share.Lower, Math.Max(share.Upper, hopeful.RSquared!.Upper)) : null);
}
