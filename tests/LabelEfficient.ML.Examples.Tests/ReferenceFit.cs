namespace LabelEfficient.ML.Examples.Tests;

/// <summary>NumPy's lstsq and pinv on all the diamonds, one-hot encoded. The stone is the 1-carat Ideal G VS2 of the samples.</summary>
internal static class ReferenceFit
{
    public const double MeanSquaredError = 1_276_545;
    public const double PriceOfStone = 6024.14;
    public const double LeverageOfStone = 2.0907810e-04;
}
