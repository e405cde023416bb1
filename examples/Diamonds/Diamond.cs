using Microsoft.ML.Data;

namespace Diamonds;

/// <summary>One row of diamonds.csv.</summary>
internal sealed class Diamond
{
    [LoadColumn(0)] public float Carat { get; set; }
    [LoadColumn(1)] public string Cut { get; set; } = "";
    [LoadColumn(2)] public string Color { get; set; } = "";
    [LoadColumn(3)] public string Clarity { get; set; } = "";
    [LoadColumn(4)] public float Depth { get; set; }
    [LoadColumn(5)] public float Table { get; set; }
    [LoadColumn(6)] public float Price { get; set; }
    [LoadColumn(7)] public float X { get; set; }
    [LoadColumn(8)] public float Y { get; set; }
    [LoadColumn(9)] public float Z { get; set; }
}

internal sealed class Prediction
{
    public float Score { get; set; }
}
