using System.Text.Json.Serialization;

namespace LabelEfficient.ML.Tool.Columns;

internal enum ColumnKind
{
    Number,
    Date,
    Text,
    Unused,
}

/// <summary>How one column of the pool becomes features. The sidecar stores these, so the names here are a format.</summary>
internal sealed record Column(string Name, ColumnKind Kind)
{
    public const string OneValue = "one value";

    /// <summary>The category of an empty cell.</summary>
    public const string BlankCategory = "(blank)";

    public const string IdentifierReason = "identifier";

    public long Blanks { get; init; }

    /// <summary>The value that fills a blank number or date. Dates are in ticks.</summary>
    public double Mean { get; init; }

    /// <summary>The value whose feature is 0. It is subtracted in double precision, even by the model.</summary>
    public double Origin { get; init; }

    /// <summary>The value whose feature is 1.</summary>
    public double Top { get; init; }

    /// <summary>The distance that makes 1 of the feature, where Ridge needs the columns on one scale.</summary>
    public double? Spread { get; init; }

    /// <summary>The unit that the numbers are written with, if any.</summary>
    public string? Unit { get; init; }

    /// <summary>Letters such as the K of $100K, if the numbers have any.</summary>
    public IReadOnlyList<string>? Multipliers { get; init; }

    /// <summary>The first is the baseline, and each of the others has a feature.</summary>
    public IReadOnlyList<string> Categories { get; init; } = [];

    /// <summary>The slots of the last categories, if rows appended to the pool brought them. They follow every older feature.</summary>
    public IReadOnlyList<int> LateSlots { get; init; } = [];

    /// <summary>Why an unused column is left out.</summary>
    public string? Reason { get; init; }

    /// <summary>Whether the rules of version 2 may have made something else of the column.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool NeedsVersion3 { get; init; }

    [JsonIgnore]
    public int Width => Kind switch
    {
        ColumnKind.Unused => 0,
        ColumnKind.Text => Categories.Count - 1,
        _ => 1,
    };

    [JsonIgnore]
    public double Scale => 1 / (Spread ?? (Top - Origin));
}
