using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>What the user said about how a file is written. The sidecar stores these, so the names here are a format.</summary>
internal sealed record ReadingOptions(string? Encoding = null, Spelling? Numbers = null, Spelling? Dates = null)
{
    /// <summary>Further marks for a blank.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>Null leaves it to the file's first rows.</summary>
    public bool? HasHeader { get; init; }

    public string? Worksheet { get; init; }

    public ReadingRules Rules { get; init; }

    /// <summary>These options, completed by stored ones, whose rules and marks hold.</summary>
    public ReadingOptions Or(ReadingOptions stored) => new(Encoding ?? stored.Encoding, Numbers ?? stored.Numbers, Dates ?? stored.Dates)
    {
        Missing = stored.Missing,
        HasHeader = HasHeader ?? stored.HasHeader,
        Worksheet = Worksheet ?? stored.Worksheet,
        Rules = stored.Rules,
    };

    public CellRules ToCellRules() => new(Rules, Missing, isYearFirst: Dates == Spelling.YearFirst);
}
