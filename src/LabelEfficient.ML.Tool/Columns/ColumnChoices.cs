namespace LabelEfficient.ML.Tool.Columns;

/// <summary>What the user said about the pool's columns.</summary>
internal sealed record ColumnChoices(string? Label, IReadOnlyList<string> Ignore, IReadOnlyList<string> Categorical)
{
    /// <summary>The same choices with each name as the file spells it, and comma-separated lists split.</summary>
    public ColumnChoices MatchedTo(CsvFile file)
    {
        var matched = new ColumnChoices(Label, Match(file, Ignore, "--ignore"), Match(file, Categorical, "--categorical"));
        return matched.Categorical.FirstOrDefault(matched.Skips) is string both
            ? throw new InputException($"{CellText.Quote(both)} is the label or is ignored, so it cannot be --categorical too.")
            : matched;
    }

    public bool IsLabel(string name) => CsvFile.NameComparer.Equals(name, Label);

    /// <summary>Whether the column's cells stay unread when rows are chosen.</summary>
    public bool Skips(string name) => IsLabel(name) || Ignore.Contains(name, CsvFile.NameComparer);

    private static string[] Match(CsvFile file, IEnumerable<string> names, string option) =>
    [
        .. names
            .SelectMany(name => file.IndexOf(name) is null ? name.Split(',') : [name])
            .Select(name => file.Names[file.Require(name, $"which {option} names")])
            .Distinct(),
    ];
}
