using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>What select reports.</summary>
/// <param name="sidecar">Null if the sheet holds it.</param>
/// <param name="seed">Null if the selection carried on from its first one.</param>
internal sealed class RoundSummary(Round round, string sheet, string? sidecar, int? seed)
{
    // As the library has it.
    private const int FewestForTotal = 3;

    private readonly RowSelection _selection = round.Selection;
    private readonly bool _isRidge = round.Record.Method == SelectionMethod.Ridge;

    public bool IsForModel => HasFeatures && round.Pool.Choices.Size is null;

    private bool HasFeatures => round.Pool.Layout.Features.Count > 0;

    private bool GivesTotal =>
        _selection.Weights.Count(weight => weight > 1) >= FewestForTotal || _selection.RowIndices.Count == _selection.PoolSize;

    public Result ToResult(Work work)
    {
        if (!HasFeatures)
        {
            work.Note("No column can serve as a feature, so these labels can give a total, and no model.");
        }

        foreach (ColumnReader estimate in round.Pool.Estimates.Where(estimate => estimate.Words is not null))
        {
            work.Note($"In the estimate {CellText.Quote(estimate.Column.Name)}, {estimate.Words}.");
        }

        if (!GivesTotal)
        {
            work.Note($"These rows will give no total, since that takes {FewestForTotal} that were left to chance. "
                + $"For one, add --extend --labels {Math.Min(_selection.PoolSize, _selection.RowIndices.Count + FewestForTotal)} or more.");
        }

        long enough = _selection.LabelsForCertificate;
        if (!_isRidge && round.Pool.Choices.Size is null && _selection.RowIndices.Count < enough)
        {
            work.Note($"{Accuracy.TooFewForBound(_selection.RowIndices.Count, enough)} To have them, add --extend --labels {enough}.");
        }

        var json = new
        {
            PoolRows = _selection.PoolSize,
            _selection.Rank,
            Columns = ColumnSummary.Of(round.Pool),
            Sheet = sheet,
            round.Record.Method,
            Rows = _selection.RowIndices.Count,
            round.NewRows,
            FilledFromPool = round.Filled,
            Carried = round.CarriedInAll,
            ExpectedExcess = _selection.ExpectedExcessLoss,
            Seed = seed,
        };
        return new Result(json, Print);
    }

    private string Expectation() => (_selection.ExpectedExcessLoss, round.Record.Method) switch
    {
        ( > 1, SelectionMethod.Uniform) => "no promise, as so few random rows may miss those that matter most",
        ( > 1, SelectionMethod.Guaranteed) => "no promise, as the labels are too few for the proof. Its rows are at most --labels",
        (var excess and > 0 and <= 1, _) => $"{Printable.Percent(excess)} more squared error than a fit on every label",
        (var excess, _) => Printable.PlannedExcess(excess),
    };

    private void Print(Printer printer)
    {
        ColumnSummary.Print(printer, round.Pool, _selection.Rank);
        int total = _selection.RowIndices.Count;
        string ofThem = round.NewRows < total ? $", {round.NewRows:N0} of them new" : "";
        printer.Line($"Wrote {Printable.Count(total, "row")} to {sheet}{ofThem}{(seed is null ? "" : $" (seed {seed})")}.");
        if (round.Filled > 0)
        {
            printer.Line($"The pool had labels for {round.Filled:N0} of those chosen, and they are filled in."
                + (round.Filled < round.NewRows ? " To use its other labels too, give the pool to --carry." : ""));
        }

        if (round.CarriedInAll > 0 && !_isRidge && round.Pool.Choices.Size is null)
        {
            printer.Line($"{Printable.Count(round.CarriedInAll, "label")} were carried over. The bound rests on the new ones alone, "
                + "and the others help most with fit --assist.");
        }

        if (round.Pool.Choices.Size is { } size)
        {
            printer.Line($"They were chosen by the size of {CellText.Quote(size)}. "
                + $"The largest {_selection.Weights.Count(weight => weight == 1) - round.CarriedInAll:N0} were sure to be among them.");
        }

        if (!_isRidge && IsForModel)
        {
            printer.Line($"Expected excess once all are labelled: {Expectation()}.");
        }

        if (IsForModel && GivesTotal)
        {
            printer.Line("The same labels give a model with labeleff fit, and a total or a share with labeleff total.");
        }

        string keep = sidecar is null ? "" : $" Keep {sidecar} beside the sheet.";
        printer.Line(round.Filled == round.NewRows
            ? $"Nothing new is left to label.{keep}"
            : $"Fill in the label column from the top: the order is random, so you can stop anywhere.{keep}");
    }
}
