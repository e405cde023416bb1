using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>How near the mean both ends of its range should be. A percentage is of the mean, and for a share it is points.</summary>
internal sealed record Margin(double Size, bool IsPercent);

/// <summary>What total prints.</summary>
internal sealed class TotalSummary(SheetTotals totals, string? groupColumn, Margin? wanted)
{
    private readonly SheetLabels _labels = totals.Labels;
    private readonly Figure? _mean = totals.Mean;

    // Where rows were chosen by size, labels that are all 0 are amounts.
    private readonly bool _areFlags = totals.Labels.Labels.Values.All(label => label is 0 or 1)
        && (totals.Labels.Pool.Choices.Size is null || totals.Labels.Labels.ContainsValue(1));

    /// <summary>The size to which the sheet should grow, if it should.</summary>
    public long? NewTotal
    {
        get
        {
            // A few blanks are taken for labels that cannot be had, and many for work that is not yet done.
            long? total = _mean is null ? totals.Line?.IsVoid == true ? null : _labels.Selection.LabelsForCertificate
                : Needed > LabelsUsed ? Needed + (HasManyBlanks ? 0 : _labels.LabelsMissing)
                : null;
            return total > _labels.Selection.RowIndices.Count ? Math.Min(total.Value, _labels.Pool.RowCount) : null;
        }
    }

    private TwoWords? Words =>
        _labels.Source.Sheets.Sheets.Select(sheet => sheet.Words).OfType<TwoWords>().MaxBy(words => words.One is not null);

    private bool IsShare => _areFlags && (_labels.Labels.ContainsValue(1) || Words is not null);

    private int LabelsUsed => _labels.Labels.Count;

    private bool HasManyBlanks => _labels.LabelsMissing > _labels.Labels.Count / 10;

    private double? WantedMargin =>
        wanted is { IsPercent: true } ? (IsShare ? 1 : Math.Abs(_mean?.Value ?? 0)) * wanted.Size / 100 : wanted?.Size;

    private long? Needed => _mean is not null && WantedMargin is double margin and > 0 ? totals.LabelsForMargin(margin) : null;

    private IEnumerable<string> Assumptions => totals.Warnings.Where(warning => warning.Kind == FitWarningKind.AssumedRange)
        .Select(warning => $"Too few labels differ from the rest to show how much a row can. {warning.Message}");

    public static bool BearsOnTotals(FitWarning warning) => warning.Kind is not (FitWarningKind.CollinearFeatures
        or FitWarningKind.ConstantFeatures or FitWarningKind.RidgeInstead or FitWarningKind.FewDifferences
        or FitWarningKind.LabelsSetAside or FitWarningKind.UnseenCategories);

    public Result ToResult()
    {
        var json = new
        {
            PoolRows = _labels.Selection.PoolSize,
            LabelsUsed,
            _labels.LabelsMissing,
            Assisted = totals.Line?.IsAssisted == true,
            Mean = _mean,
            totals.Total,
            Reason = _mean is null ? Reason() : null,
            Assumption = Assumptions.FirstOrDefault(),
            totals.RandomLabels,
            totals.Groups,
            Estimates = totals.Line is { } line ? Wording.EstimateErrorsAsJson(line) : Array.Empty<object>(),
            SuspectRows = totals.SuspectRows.Select(row => row + 1),
            LabelsForMargin = Needed,
        };
        return new Result(json, Print);
    }

    private static string[] Cells(Figure? figure, Func<double, string> write) =>
        figure is null ? ["-", "-", "-"] : [write(figure.Value), write(figure.Lower), write(figure.Upper)];

    private string Reason() => totals.Line is { IsVoid: true } || totals.Warns(FitWarningKind.EstimateSawLabels) ? totals.Line!.WhyUnknown()
        : totals.Warns(FitWarningKind.BlanksNotByChance) ? "the missing labels are not missing by chance"
        : totals.Warns(FitWarningKind.NewRowsUnlabelled) ? "too few of the pool's new rows have labels"
        : "there are too few labels on rows that were left to chance";

    private string OfMean(double value) => IsShare ? Printable.Percent(value) : Printable.Rounded(value);

    private void Print(Printer printer)
    {
        string label = CellText.Quote(_labels.LabelName);
        if (_mean is null)
        {
            printer.Line($"These labels give no total of {label} with a range, because {Reason()}."
                + (HasManyBlanks ? $" Fill in the sheet's {_labels.LabelsMissing:N0} blank rows." : ""));
            return;
        }

        Figure total = totals.Total!;
        string Within(Figure figure, Func<double, string> write) => figure.Lower == figure.Upper ? $"{write(figure.Value)}."
            : $"about {write(figure.Value)}, and between {write(figure.Lower)} and {write(figure.Upper)} with 95% confidence.";
        string rows = totals.Warns(FitWarningKind.UncoveredRows) && _labels.Pool.Choices.Size is null
            ? "the rows that are covered" : $"all {_labels.Pool.RowCount:N0} rows";
        bool sawNoEvent = _areFlags && Words is null && _labels.Labels.Values.All(value => value == 0) && total.Upper > 0;
        if (sawNoEvent)
        {
            printer.Line($"Every label is 0. Over {rows}, up to {total.Upper:N0} ({Printable.Percent(_mean.Upper)}) may not be, with 95% "
                + $"confidence. If {label} is an amount, its total may be that many times the largest that a row can have.");
        }
        else
        {
            string ones = Words?.One is { } word ? CellText.Quote(word) : "ones";
            printer.Line($"The total of {label} over {rows} is {Within(total, Printable.Rounded)}");
            printer.Line($"The {(IsShare ? $"share of {ones}" : "mean")} is {Within(_mean, OfMean)}");
        }

        printer.Line($"That is from {Printable.Count(LabelsUsed, "label")}." + (totals.RandomLabels is long random
            ? $" A plain average would need about {random:N0} on random rows to be as sure."
            : ""));
        string[] assumed = sawNoEvent || Words is not null ? [] : IsShare || total.Lower == total.Upper ? [.. Assumptions]
            : [.. Assumptions.DefaultIfEmpty("The range allows for rows a little further off than any label is, and not for far worse.")];
        string[] suspects = Wording.Suspects(totals.SuspectRows.Count);
        suspects = [.. suspects.Select(line => $"{line} Keep any that is right, or the total will be biased.")];
        IEnumerable<string> estimates = totals.Line is { } line ? Wording.EstimateErrors(line) : [];
        Array.ForEach([.. assumed, .. estimates, .. suspects, .. OnMargin()], printer.Line);
        PrintGroups(printer);
    }

    private string[] OnMargin() => (wanted, Needed) switch
    {
        (null, _) => [],
        (_, null) => ["The mean is 0, so a percentage of it is no margin. Give --margin in the label's units."],
        (_, long needed) when needed > LabelsUsed =>
            [$"About {needed - LabelsUsed:N0} more labels would bring the mean within {OfMean(WantedMargin!.Value)}."
                + (HasManyBlanks ? $" Fill in the sheet's {_labels.LabelsMissing:N0} blank rows first." : "")],
        _ => [$"The mean is already within {OfMean(WantedMargin!.Value)}."],
    };

    private void PrintGroups(Printer printer)
    {
        if (totals.Groups.Count == 0)
        {
            return;
        }

        printer.Line();
        string[] headings = [groupColumn!, "Rows", "Labels", "Total", "95% from", "to", IsShare ? "Share" : "Mean", "95% from", "to"];
        printer.Table(headings, 1, totals.Groups.Select(group => (string[])
        [
            group.Name.Length > 0 ? group.Name : "(blank)",
            $"{group.Rows:N0}",
            $"{group.LabelsUsed:N0}",
            .. Cells(group.Total, Printable.Rounded),
            .. Cells(group.Mean, OfMean),
        ]));
        if (totals.Groups.Count(group => group.Mean is null) is > 0 and int small)
        {
            printer.Line($"A range takes ten labels, and {Printable.Count(small, "group")} had too few. Merge groups, or add labels.");
        }
    }
}
