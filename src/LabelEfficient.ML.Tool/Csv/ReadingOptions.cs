namespace LabelEfficient.ML.Tool.Csv;

/// <summary>The user's answers to what a file leaves open. What the file itself shows always wins.</summary>
internal sealed record ReadingOptions(string? Encoding = null, Spelling? Numbers = null, Spelling? Dates = null)
{
    public ReadingOptions Or(ReadingOptions fallback) =>
        new(Encoding ?? fallback.Encoding, Numbers ?? fallback.Numbers, Dates ?? fallback.Dates);
}
