using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>How near the mean both ends of its range should be. A percentage is of the mean, and for a share it is points.</summary>
internal sealed record Margin(double Size, bool IsPercent);

/// <summary>What total prints.</summary>
internal sealed class TotalSummary(SheetFit fit, string? groupColumn, Margin? wanted)
{
    private readonly LeastSquaresSolution _solution = fit.Solution;
    private readonly Figure? _mean = fit.IsVoid ? null : fit.Solution.Mean;
    private readonly bool _isShare = fit.Labels.Values.All(label => label is 0 or 1) && fit.Labels.ContainsValue(1);

    /// <summary>The size to which the sheet should grow, if it should.</summary>
    public long? NewTotal
    {
        get
        {
            // A few blanks are taken for labels that cannot be had, and many for work that is not yet done.
            long? total = _mean is null ? fit.IsVoid ? null : fit.Selection.LabelsForCertificate
                : Needed > _solution.LabelsUsed ? Needed + (HasManyBlanks ? 0 : fit.LabelsMissing)
                : null;
            return total > fit.Selection.RowIndices.Count && !IsChosenForRidge ? Math.Min(total.Value, fit.Pool.RowCount) : null;
        }
    }

    private bool IsChosenForRidge => fit.Source.Method == SelectionMethod.Ridge;

    private bool HasManyBlanks => fit.LabelsMissing > fit.Labels.Count / 10;

    private double? WantedMargin =>
        wanted is { IsPercent: true } ? (_isShare ? 1 : Math.Abs(_mean?.Value ?? 0)) * wanted.Size / 100 : wanted?.Size;

    private long? Needed => _mean is not null && WantedMargin is double margin and > 0 ? _solution.LabelsForMargin(margin) : null;

    private IEnumerable<string> Assumptions => _solution.WarningDetails.Where(warning => warning.Kind == FitWarningKind.AssumedRange)
        .Select(warning => $"Too few labels differ from the rest to show how much a row can. {warning.Message}");

    private IReadOnlyList<GroupTotal> Groups => _mean is null ? [] : _solution.Groups;

    public static bool BearsOnTotals(FitWarning warning) => warning.Kind is not (FitWarningKind.CollinearFeatures
        or FitWarningKind.ConstantFeatures or FitWarningKind.RidgeInstead or FitWarningKind.FewDifferences);

    public Result ToResult()
    {
        var json = new
        {
            PoolRows = fit.Selection.PoolSize,
            _solution.LabelsUsed,
            fit.LabelsMissing,
            Assisted = fit.IsAssisted,
            Mean = _mean,
            Total = _mean is null ? null : _solution.Total,
            Reason = _mean is null ? Reason() : null,
            Assumption = Assumptions.FirstOrDefault(),
            RandomLabels = _mean is null ? null : _solution.RandomLabelsForMean,
            Groups,
            Estimates = Wording.EstimateErrorsAsJson(fit),
            SuspectRows = _solution.SuspectRows.Select(row => row + 1),
            LabelsForMargin = Needed,
        };
        return new Result(json, Print);
    }

    private static string[] Cells(Figure? figure, Func<double, string> write) =>
        figure is null ? ["-", "-", "-"] : [write(figure.Value), write(figure.Lower), write(figure.Upper)];

    private string Reason() => IsChosenForRidge ? "the rows were chosen for ridge regression: select fewer --features" : fit.WhyUnknown();

    private string OfMean(double value) => _isShare ? Printable.Percent(value) : Printable.Rounded(value);

    private void Print(Printer printer)
    {
        string label = CellText.Quote(fit.LabelName);
        if (_mean is null)
        {
            printer.Line($"These labels give no total of {label} with a range, because {Reason()}."
                + (HasManyBlanks ? $" Fill in the sheet's {fit.LabelsMissing:N0} blank rows." : ""));
            return;
        }

        Figure total = _solution.Total!;
        string Within(Figure figure, Func<double, string> write) => figure.Lower == figure.Upper ? $"{write(figure.Value)}."
            : $"about {write(figure.Value)}, and between {write(figure.Lower)} and {write(figure.Upper)} with 95% confidence.";
        string rows = fit.Warns(FitWarningKind.UncoveredRows) ? "the rows that are covered" : $"all {fit.Pool.RowCount:N0} rows";
        bool sawNoEvent = fit.Labels.Values.All(value => value == 0) && total.Upper > 0;
        if (sawNoEvent)
        {
            printer.Line($"Every label is 0. Over {rows}, up to {total.Upper:N0} ({Printable.Percent(_mean.Upper)}) may not be, with 95% "
                + $"confidence. If {label} is an amount, its total may be that many times the largest that a row can have.");
        }
        else
        {
            printer.Line($"The total of {label} over {rows} is {Within(total, Printable.Rounded)}");
            printer.Line($"The {(_isShare ? "share of ones" : "mean")} is {Within(_mean, OfMean)}");
        }

        printer.Line($"That is from {Printable.Count(_solution.LabelsUsed, "label")}." + (_solution.RandomLabelsForMean is long random
            ? $" A plain average would need about {random:N0} on random rows to be as sure."
            : ""));
        string[] assumed = [.. Assumptions.Where(_ => !sawNoEvent)], suspects = Wording.Suspects(_solution.SuspectRows.Count);
        suspects = [.. suspects.Select(line => $"{line} Keep any that is right, or the total will be biased.")];
        Array.ForEach([.. assumed, .. Wording.EstimateErrors(fit), .. suspects, .. OnMargin()], printer.Line);
        PrintGroups(printer);
    }

    private string[] OnMargin() => (wanted, Needed) switch
    {
        (null, _) => [],
        (_, null) => ["The mean is 0, so a percentage of it is no margin. Give --margin in the label's units."],
        (_, long needed) when needed > _solution.LabelsUsed =>
            [$"About {needed - _solution.LabelsUsed:N0} more labels would bring the mean within {OfMean(WantedMargin!.Value)}."
                + (HasManyBlanks ? $" Fill in the sheet's {fit.LabelsMissing:N0} blank rows first." : "")],
        _ => [$"The mean is already within {OfMean(WantedMargin!.Value)}."],
    };

    private void PrintGroups(Printer printer)
    {
        if (Groups.Count == 0)
        {
            return;
        }

        printer.Line();
        string[] headings = [groupColumn!, "Rows", "Labels", "Total", "95% from", "to", _isShare ? "Share" : "Mean", "95% from", "to"];
        printer.Table(headings, 1, Groups.Select(group => (string[])
        [
            group.Name.Length > 0 ? group.Name : "(blank)",
            $"{group.Rows:N0}",
            $"{group.LabelsUsed:N0}",
            .. Cells(group.Total, Printable.Rounded),
            .. Cells(group.Mean, OfMean),
        ]));
        if (Groups.Count(group => group.Mean is null) is > 0 and int small)
        {
            printer.Line($"A range takes ten labels, and {Printable.Count(small, "group")} had too few. Merge groups, or add labels.");
        }
    }
}
