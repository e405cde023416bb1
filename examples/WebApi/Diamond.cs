using System.ComponentModel.DataAnnotations;
using Microsoft.ML.Data;

namespace WebApi;

/// <summary>The body of a request. A model prices anything, even a grade that it never saw, so the limits are set here.</summary>
public sealed record Diamond
{
    [Range(0.1, 10)] public required float Carat { get; init; }
    [AllowedValues("Fair", "Good", "Very Good", "Premium", "Ideal")] public required string Cut { get; init; }
    [AllowedValues("D", "E", "F", "G", "H", "I", "J")] public required string Color { get; init; }
    [AllowedValues("I1", "SI2", "SI1", "VS2", "VS1", "VVS2", "VVS1", "IF")] public required string Clarity { get; init; }
    [Range(0.0, 100)] public required float Depth { get; init; }
    [Range(0.0, 100)] public required float Table { get; init; }
    [Range(0.0, 100)] public required float X { get; init; }
    [Range(0.0, 100)] public required float Y { get; init; }
    [Range(0.0, 100)] public required float Z { get; init; }
}

/// <summary>The body of a response.</summary>
public sealed class Quote
{
    [ColumnName("Score")] public float Price { get; set; }

    /// <summary>How unlike the training pool the diamond is. Above 1, it is beyond every row of the pool.</summary>
    public float Leverage { get; set; }
}

/// <summary>What the model's own steps make of a diamond, which is what a predictor takes.</summary>
public sealed class Featurized
{
    public float[] Features { get; set; } = [];
}
