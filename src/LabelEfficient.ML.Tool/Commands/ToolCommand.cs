using System.CommandLine;

namespace LabelEfficient.ML.Tool.Commands;

/// <summary>A command that reads CSV files and has a result.</summary>
internal abstract class ToolCommand(string name, string description) : Command(name, description)
{
    private readonly Option<string> _encoding = new("--encoding")
    {
        Description = "The encoding of a file that is not Unicode, such as windows-1251.",
        HelpName = "name",
    };

    private readonly Option<string> _decimal = new Option<string>("--decimal")
    {
        Description = "The decimal mark, for a file whose numbers all look like 1,234.",
    }.AcceptOnlyFromAmong("point", "comma");

    private readonly Option<string> _dateOrder = new Option<string>("--date-order")
    {
        Description = "Day or month first, for a file whose dates all look like 01/02/2024.",
    }.AcceptOnlyFromAmong("dmy", "mdy");

    public Option<bool> Json { get; } = new("--json") { Description = "Print the result as JSON." };

    public abstract Result Run(ParseResult parsed, Work work);

    /// <summary>Adds the command's own options, then those that all commands share, which is the order of the help.</summary>
    protected void AddOptions(params Option[] own)
    {
        foreach (Option option in own.Concat([_encoding, _decimal, _dateOrder, Json]))
        {
            Add(option);
        }
    }

    protected ReadingOptions Reading(ParseResult parsed) => new(
        parsed.GetValue(_encoding),
        parsed.GetValue(_decimal) switch { "point" => Spelling.DecimalPoint, "comma" => Spelling.DecimalComma, _ => null },
        parsed.GetValue(_dateOrder) switch { "dmy" => Spelling.DayFirst, "mdy" => Spelling.MonthFirst, _ => null });
}
