namespace LabelEfficient.ML.Tool.Faults;

/// <summary>Where a user finds a row: a line of a text file, or a row of a worksheet.</summary>
internal readonly record struct Place(string File, long Line, string Noun = "line")
{
    public string InFile => $"{Noun} {Line}";

    public override string ToString() => $"{File}, {InFile}";
}
