using System.CommandLine;
using System.Globalization;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Reports;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class TotalCommand : SheetCommand
{
    private readonly Option<bool> _assist = OptionFactory.Assist("Learn what a line misses from the same labels, for a narrower range.");

    private readonly Option<bool> _nonlinear = new("--nonlinear")
    {
        Description = "Add up the nonlinear model's scores in place of a line's. It narrows the range where that model is better.",
    };

    private readonly Option<string> _by = new("--by")
    {
        Description = "A column of categories, for a mean and a total of each. It need not be a feature.",
        HelpName = "column",
    };

    private readonly Option<Margin?> _margin = new("--margin")
    {
        Description = "Say how many labels would bring the mean's range within this of it: 2.5 in the label's units, or 5% of "
            + "the mean. For a share, 5% is five points.",
        HelpName = "size",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            if (!double.TryParse(text.TrimEnd('%'), NumberStyles.Float, CultureInfo.InvariantCulture, out double size)
                || !(size > 0 && double.IsFinite(size)))
            {
                result.AddError($"--margin takes a positive number or a percentage of the mean, such as 2.5 or 5%, not '{text}'.");
            }

            return new Margin(size, text.EndsWith('%'));
        },
    };

    public TotalCommand()
        : base("total", "Estimate the label's mean and total over the whole pool from a filled sheet, with a range.")
    {
        AddSheetOptions(_by, _assist, _nonlinear, _margin);
        AllowOnlyOneOf(_nonlinear, _assist);
    }

    public override Result Run(ParseResult parsed, Work work)
    {
        SheetLabels labels = ReadLabels(parsed, work, parsed.GetValue(_by));
        (bool assist, bool nonlinear) = (parsed.GetValue(_assist), parsed.GetValue(_nonlinear));
        if (labels.Pool.Choices.Size is not null && (assist || nonlinear))
        {
            work.Note("These rows were chosen by --size, and their total rests on that column alone, with no model.");
            (assist, nonlinear) = (false, false);
        }

        SheetTotals totals = nonlinear ? SheetTotals.ByModel(labels, work) : SheetTotals.ByLine(labels, assist, work);
        FitNotes.Say(totals.Labels, [.. totals.Warnings.Where(TotalSummary.BearsOnTotals)], work);
        if (labels.Pool.GroupColumn is not null && totals is { Mean: not null, Groups: [] })
        {
            work.Note("--by names a column of over 1,000 values, so there are no groups. Name a coarser one.");
        }

        var summary = new TotalSummary(totals, parsed.GetValue(_by), parsed.GetValue(_margin));
        return summary.ToResult() with { Next = summary.NewTotal is long total ? MoreLabels(parsed, labels.Source, total) : null };
    }
}
