using System.CommandLine;

namespace LabelEfficient.ML.Tool.Commands;

/// <summary>A command that turns a file's columns into features.</summary>
internal abstract class PoolCommand : ToolCommand
{
    private readonly Argument<string> _pool;

    private readonly Option<string> _label = new("--label") { HelpName = "column" };

    private readonly Option<string[]> _ignore = new("--ignore")
    {
        Description = "Columns to leave out of the features. Repeat it, or separate names with commas.",
        HelpName = "columns",
    };

    private readonly Option<string[]> _categorical = new("--categorical")
    {
        Description = "Columns to treat as categories, even if they hold numbers.",
        HelpName = "columns",
    };

    protected PoolCommand(string name, string description, string poolDescription)
        : base(name, description) => Add(_pool = new("pool") { Description = poolDescription });

    /// <summary>For a pool that need not have the label column, where a mistyped name would otherwise pass unseen.</summary>
    protected static Pool InferUnlabelled(CsvFile file, ColumnChoices choices, Work work)
    {
        if (choices.Label is { } label && file.IndexOf(label) is null)
        {
            work.Note($"{file.Path} has no column {CellText.Quote(label)}. That is fine, unless the label is there under another name and would become a feature.");
        }

        return Pool.Infer(file, choices, work);
    }

    protected void AddPoolOptions(string labelDescription, bool labelRequired, params Option[] own)
    {
        (_label.Description, _label.Required) = (labelDescription, labelRequired);
        _label.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: string label }] && (string.IsNullOrWhiteSpace(label) || CsvFile.NameComparer.Equals(label.Trim(), Sheet.RowColumn)))
            {
                result.AddError("--label needs a name, other than 'row', which numbers a sheet's rows.");
            }
        });
        AddOptions([_label, .. own, _ignore, _categorical]);
    }

    protected string PoolPath(ParseResult parsed) => parsed.GetRequiredValue(_pool);

    protected CsvFile OpenPool(ParseResult parsed, Work work) => CsvFile.Open(PoolPath(parsed), Reading(parsed), work.Note);

    protected ColumnChoices Choices(ParseResult parsed) =>
        new(parsed.GetValue(_label)?.Trim().Normalize(), parsed.GetValue(_ignore) ?? [], parsed.GetValue(_categorical) ?? []);
}
