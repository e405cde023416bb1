using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>What the user said about the pool's columns. The sidecar stores these, so the names here are a format.</summary>
internal sealed record ColumnChoices(string? Label, IReadOnlyList<string> Ignore, IReadOnlyList<string> Categorical)
{
    /// <summary>The only columns to use, with the categorical ones; empty for all.</summary>
    public IReadOnlyList<string> Features { get; init; } = [];

    /// <summary>Columns that estimate the label. They correct the fit, and are never features.</summary>
    public IReadOnlyList<string> Estimates { get; init; } = [];

    /// <summary>The same choices with each name as the file spells it, and comma-separated lists split.</summary>
    public ColumnChoices MatchedTo(TableFile file)
    {
        (IReadOnlyList<string> Names, string Option)[] lists =
            [(Ignore, "--ignore"), (Categorical, "--categorical"), (Features, "--features"), (Estimates, "--estimate")];
        string[][] names = InputException.Gather(lists, list => Match(file, list.Names, list.Option));
        var matched = new ColumnChoices(Label, names[0], names[1]) { Features = names[2], Estimates = names[3] };
        if (matched.Estimates.FirstOrDefault(name => IsLabel(name) || matched.IsListed(name)) is string both)
        {
            throw new InputException($"{CellText.Quote(both)} is the label or a listed feature, so it cannot be an --estimate too.");
        }

        matched.RefuseSkipped(matched.Categorical, "--categorical");
        matched.RefuseSkipped(matched.Features, "in --features");
        return matched;
    }

    public bool IsLabel(string name) => TableFile.NameComparer.Equals(name, Label);

    public bool IsIgnored(string name) => Ignore.Contains(name, TableFile.NameComparer);

    public bool IsEstimate(string name) => Estimates.Contains(name, TableFile.NameComparer);

    public bool IsCategorical(string name) => Categorical.Contains(name, TableFile.NameComparer);

    /// <summary>Whether the user named the column as a feature, which overrules any guess that it is none.</summary>
    public bool IsListed(string name) => Features.Contains(name, TableFile.NameComparer) || IsCategorical(name);

    /// <summary>Whether the column is kept from the features, whatever it holds.</summary>
    public bool Skips(string name) => IsLabel(name) || IsIgnored(name) || IsEstimate(name) || (Features.Count > 0 && !IsListed(name));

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
