using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>What the user said about how a file is written. The sidecar stores these, so the names here are a format.</summary>
internal sealed record ReadingOptions(string? Encoding = null, Spelling? Numbers = null, Spelling? Dates = null)
{
    /// <summary>Further marks for a blank.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>What each of the user's scale words multiplies a number by.</summary>
    public IReadOnlyDictionary<string, double> Scales { get; init; } = new Dictionary<string, double>();

    /// <summary>Null leaves it to the file's first rows.</summary>
    public bool? HasHeader { get; init; }

    public string? Worksheet { get; init; }

    public ReadingRules Rules { get; init; }

    /// <summary>These options, completed by stored ones, whose rules, marks and scale words hold.</summary>
    public ReadingOptions Or(ReadingOptions stored) => new(Encoding ?? stored.Encoding, Numbers ?? stored.Numbers, Dates ?? stored.Dates)
    {
        Missing = stored.Missing,
        Scales = stored.Scales,
        HasHeader = HasHeader ?? stored.HasHeader,
        Worksheet = Worksheet ?? stored.Worksheet,
        Rules = stored.Rules,
    };

    /// <summary>These options, with the stored scale words that they lack.</summary>
    public ReadingOptions WithScales(IEnumerable<KeyValuePair<string, double>> stored) =>
        this with { Scales = Scales.Concat(stored).DistinctBy(scale => scale.Key, StringComparer.OrdinalIgnoreCase).ToDictionary() };

    public CellRules ToCellRules() => new(Rules, Missing, Scales, isYearFirst: Dates == Spelling.YearFirst);
}
