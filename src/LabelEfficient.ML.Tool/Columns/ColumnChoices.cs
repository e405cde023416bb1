using System.Text.Json.Serialization;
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

    /// <summary>Columns to read as sentences, whatever they look like.</summary>
    public IReadOnlyList<string> Text { get; init; } = [];

    /// <summary>The amounts that the rows are chosen by, if they are. It may be a feature or an estimate too.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Size { get; init; }

    /// <summary>The same choices with each name as the file spells it, and comma-separated lists split.</summary>
    public ColumnChoices MatchedTo(TableFile file)
    {
        (IReadOnlyList<string> Names, string Option)[] lists =
            [(Ignore, "--ignore"), (Categorical, "--categorical"), (Features, "--features"), (Estimates, "--estimate"), (Text, "--text")];
        string[][] names = InputException.Gather(lists, list => Match(file, list.Names, list.Option));
        var matched = new ColumnChoices(Label, names[0], names[1]) { Features = names[2], Estimates = names[3], Text = names[4] };
        if (Size is not null)
        {
            matched = !IsLabel(Size) ? matched with { Size = file.Names[file.Require(Size, "which --size names")] }
                : throw new InputException("--size names the label, which plays no part in the choice. Name a book value, or the like.");
        }

        if (matched.Estimates.FirstOrDefault(name => IsLabel(name) || matched.IsListed(name)) is string both)
        {
            throw new InputException($"{CellText.Quote(both)} is the label or a listed feature, so it cannot be an --estimate too.");
        }

        if (matched.Text.FirstOrDefault(matched.IsCategorical) is string twice)
        {
            throw new InputException($"{CellText.Quote(twice)} is named in both --text and --categorical. Name it in one.");
        }

        matched.RefuseSkipped(matched.Text, "--text");
        matched.RefuseSkipped(matched.Categorical, "--categorical");
        matched.RefuseSkipped(matched.Features, "in --features");
        return matched;
    }

    /// <summary>
    /// These choices, with the earlier ones of each option that is not given, for the columns that no other option names.
    /// </summary>
    public ColumnChoices Over(ColumnChoices earlier, TableFile file)
    {
        ColumnChoices now = MatchedTo(file);
        HashSet<string> named =
            new([Label!, .. now.Ignore, .. now.Categorical, .. now.Features, .. now.Estimates, .. now.Text], TableFile.NameComparer);
        IReadOnlyList<string> Kept(Func<ColumnChoices, IReadOnlyList<string>> list) =>
            list(now).Count > 0 ? list(now) : [.. list(earlier).Where(name => !named.Contains(name) && file.IndexOf(name) is not null)];
        return new(Label, Kept(c => c.Ignore), Kept(c => c.Categorical))
        {
            Features = Kept(c => c.Features),
            Estimates = Kept(c => c.Estimates),
            Text = Kept(c => c.Text),
        };
    }

    public bool IsLabel(string name) => TableFile.NameComparer.Equals(name, Label);

    public bool IsIgnored(string name) => Ignore.Contains(name, TableFile.NameComparer);

    public bool IsEstimate(string name) => Estimates.Contains(name, TableFile.NameComparer);

    public bool IsSize(string name) => TableFile.NameComparer.Equals(name, Size);

    public bool IsCategorical(string name) => Categorical.Contains(name, TableFile.NameComparer);

    public bool IsText(string name) => Text.Contains(name, TableFile.NameComparer);

    /// <summary>Whether the user named the column as a feature, which overrules any guess that it is none.</summary>
    public bool IsListed(string name) => Features.Contains(name, TableFile.NameComparer) || IsCategorical(name) || IsText(name);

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
