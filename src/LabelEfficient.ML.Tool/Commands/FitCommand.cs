using System.CommandLine;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Models;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Reports;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class FitCommand : PoolCommand
{
    private readonly Option<string> _sheet = OptionFactory.File("--sheet", "The sheet from labeleff select, with labels filled in.");
    private readonly Option<double?> _excess = OptionFactory.Excess("The target for which to count further labels. The default is 0.01.");

    private readonly Option<string> _output =
        OptionFactory.File("--output", "The ML.NET model to write. Without it, the fit is only printed.", required: false);

    public FitCommand()
        : base("fit", "Fit least squares on a filled sheet, and say how close the fit is to one on every label.", "The sheet's pool") =>
        AddPoolOptions("The sheet's column of labels.", labelRequired: true, _sheet, _output, _excess);

    public override Result Run(ParseResult parsed, Work work)
    {
        string sheetPath = parsed.GetRequiredValue(_sheet);
        string? output = parsed.GetValue(_output);
        if (output is not null)
        {
            OutputPath.Check(output, [.. PoolPaths(parsed), sheetPath, Sidecar.PathFor(sheetPath)]);
            SheetGuard.CheckForOtherOutput(output);
        }

        ColumnChoices choices = Choices(parsed);
        ReturnedSheet returned = ReturnedSheet.Open(PoolPaths(parsed), sheetPath, choices, Reading(parsed), seed: null, work);
        Dictionary<long, double> labels = returned.Sheet.Labels;
        if (labels.Count == 0)
        {
            throw new InputException($"Column {CellText.Quote(choices.Label)} of {sheetPath} is empty. Fill it in, and save the sheet.");
        }

        RowSelection selection = returned.SelectionToFit(work);
        LeastSquaresSolution solution = selection.Solve(labels, cancellationToken: work.Cancellation);
        foreach (string warning in solution.Warnings)
        {
            work.Note(warning);
        }

        if (output is not null)
        {
            NoteCoarseScores(labels.Values, solution, work);
            StagedFile.Write(output, stream => ModelFile.Save(stream, returned.Pool, solution.ToTransformer()));
        }

        double target = parsed.GetValue(_excess) ?? OptionFactory.DefaultExcess;
        return new FitSummary(returned.Pool, selection, solution, target, output).ToResult();
    }

    private static void NoteCoarseScores(IReadOnlyCollection<double> labels, LeastSquaresSolution solution, Work work)
    {
        const double MostTimesRange = 1e4;
        const double FloatSpacing = 1.2e-7;

        // Every feature is within 1 of zero, so the coefficients bound the terms that are rounded.
        double size = solution.Coefficients.Sum(coefficient => Math.Abs(coefficient.Estimate));
        double range = labels.Max() - labels.Min();
        if (range > 0 && labels.Max(Math.Abs) > MostTimesRange * range)
        {
            work.Note("The labels differ only after their fourth digit, and a model's float32 scores have about seven. "
                + "Subtract a constant from the labels for finer scores.");
        }
        else if (range > 0 && size > MostTimesRange * range)
        {
            work.Note($"The fit has large terms that nearly cancel, so float32 scores may be off by up to {size * FloatSpacing:G2}. "
                + "Centre columns such as a year before taking their powers, or score with the printed coefficients.");
        }
    }
}
