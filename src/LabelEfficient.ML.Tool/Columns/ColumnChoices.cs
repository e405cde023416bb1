using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>What the user said about the pool's columns. The sidecar stores these, so the names here are a format.</summary>
internal sealed record ColumnChoices(string? Label, IReadOnlyList<string> Ignore, IReadOnlyList<string> Categorical)
{
    /// <summary>The only columns to use, with the categorical ones; empty for all.</summary>
    public IReadOnlyList<string> Features { get; init; } = [];

    /// <summary>The same choices with each name as the file spells it, and comma-separated lists split.</summary>
    public ColumnChoices MatchedTo(TableFile file)
    {
        (IReadOnlyList<string> Names, string Option)[] lists =
            [(Ignore, "--ignore"), (Categorical, "--categorical"), (Features, "--features")];
        string[][] names = InputException.Gather(lists, list => Match(file, list.Names, list.Option));
        var matched = new ColumnChoices(Label, names[0], names[1]) { Features = names[2] };
        matched.RefuseSkipped(matched.Categorical, "--categorical");
        matched.RefuseSkipped(matched.Features, "in --features");
        return matched;
    }

    public bool IsLabel(string name) => TableFile.NameComparer.Equals(name, Label);

    public bool IsIgnored(string name) => Ignore.Contains(name, TableFile.NameComparer);

    public bool IsCategorical(string name) => Categorical.Contains(name, TableFile.NameComparer);

    /// <summary>Whether the user named the column as a feature, which overrules any guess that it is none.</summary>
    public bool IsListed(string name) => Features.Contains(name, TableFile.NameComparer) || IsCategorical(name);

    /// <summary>Whether the column's cells stay unread when rows are chosen.</summary>
    public bool Skips(string name) => IsLabel(name) || IsIgnored(name) || (Features.Count > 0 && !IsListed(name));

    private static string[] Match(TableFile file, IEnumerable<string> names, string option)
    {
        IEnumerable<string> split = names.SelectMany(name => file.IndexOf(name) is null ? name.Split(',') : [name]);
        return [.. InputException.Gather(split, name => file.Names[file.Require(name, $"which {option} names")]).Distinct()];
    }

    private void RefuseSkipped(IEnumerable<string> names, string role)
    {
        if (names.FirstOrDefault(Skips) is string both)
        {
            throw new InputException($"{CellText.Quote(both)} is the label or is ignored, so it cannot be {role} too.");
        }
    }
}
