using MathNet.Numerics.Distributions;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>How far labels lie from their scores on 95% of the pool. A model stores this, so the names here are a format.</summary>
/// <param name="Below">Added to a score, the interval's lower end.</param>
/// <param name="Above">Added to a score, its upper end.</param>
/// <param name="PerLeverage">The fit's own variance at a row, in units of the labels', for each unit of the row's leverage.</param>
internal sealed record ErrorRange(double Below, double Above, double PerLeverage)
{
    private const double Tail = 0.025;

    // With fewer, a tail has too few errors to place its end by, and they are taken to be normal.
    private const int FewestForQuantiles = 100;

    /// <summary>Null if the labels are too few to judge the error by.</summary>
    public static ErrorRange? Of(LabelledRow[] rows, LeastSquaresSolution solution, long poolRows)
    {
        bool isRidge = solution.L2Regularization > 0;
        int freedom = rows.Length - (isRidge ? 1 : solution.Rank);
        if (solution.RootMeanSquaredError is not double error || freedom < 1)
        {
            return null;
        }

        // Errors on the rows that were fitted are too small for new rows.
        double weight = rows.Sum(row => row.Weight), own = Math.Sqrt(rows.Sum(row => row.Weight * row.Error * row.Error) / weight);
        error = Math.Max(error, own * Math.Sqrt((double)rows.Length / freedom));
        double perLeverage = isRidge ? 0 : (double)poolRows / rows.Length;
        if (isRidge || rows.Length < FewestForQuantiles || own == 0)
        {
            double reach = StudentT.InvCDF(0, 1, Math.Min(freedom, 1000), 1 - Tail) * error;
            return new ErrorRange(-reach, reach, perLeverage);
        }

        // The new row counts as one more in the tail, as in conformal prediction.
        double meanWeight = rows.Sum(row => row.Weight * row.Weight) / weight, tail = (Tail * (weight + meanWeight)) - (meanWeight / 2);
        return new ErrorRange(End(rows.OrderBy(row => row.Error)), End(rows.OrderByDescending(row => row.Error)), perLeverage);

        double End(IEnumerable<LabelledRow> fromOutside)
        {
            double passed = 0;
            return fromOutside.First(row => (passed += row.Weight) > tail).Error * error / own;
        }
    }

    public (float Lower, float Upper) Around(float score, float leverage)
    {
        double widening = Math.Sqrt(1 + (PerLeverage * leverage));
        return ((float)(score + (Below * widening)), (float)(score + (Above * widening)));
    }
}
