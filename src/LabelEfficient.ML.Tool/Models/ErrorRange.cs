namespace LabelEfficient.ML.Tool.Models;

/// <summary>The intervals of a model of version 2, which has no predictor. The names here are that format's.</summary>
/// <param name="Below">Added to a score, the interval's lower end.</param>
/// <param name="Above">Added to a score, its upper end.</param>
/// <param name="PerLeverage">The fit's own variance at a row, in units of the labels', for each unit of the row's leverage.</param>
internal sealed record ErrorRange(double Below, double Above, double PerLeverage)
{
    public PredictionInterval Around(float score, float leverage, bool isFar)
    {
        // Ridge stored no variance. At a far row it has at least that of the fit on every label.
        double widening = Math.Sqrt(1 + ((isFar && PerLeverage == 0 ? 1 : PerLeverage) * leverage));
        return new(score, score + (Below * widening), score + (Above * widening));
    }
}
