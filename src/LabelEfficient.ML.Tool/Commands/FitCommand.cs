using System.CommandLine;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class FitCommand : PoolCommand
{
    private readonly Option<string> _sheet = OptionFactory.File("--sheet", "The sheet from labeleff select, with labels filled in.");
    private readonly Option<string> _output = OptionFactory.File("--output", "The ML.NET model to write. Without it, the fit is only printed.", required: false);
    private readonly Option<double?> _excess = OptionFactory.Excess("The target for which to count further labels. The default is 0.01.");

    public FitCommand()
        : base("fit", "Fit least squares on a filled sheet, and say how close the fit is to one on every label.", "The CSV file that the sheet was chosen from.") =>
        AddPoolOptions("The sheet's column of labels.", labelRequired: true, _sheet, _output, _excess);

    public override Result Run(ParseResult parsed, Work work)
    {
        string sheetPath = parsed.GetRequiredValue(_sheet);
        string? output = parsed.GetValue(_output);
        if (output is not null)
        {
            OutputPath.Check(output, PoolPath(parsed), sheetPath, Sidecar.PathFor(sheetPath));
            SheetGuard.CheckForOtherOutput(output);
        }

        ColumnChoices choices = Choices(parsed);
        ReturnedSheet returned = ReturnedSheet.Open(PoolPath(parsed), sheetPath, choices, Reading(parsed), seed: null, work);
        Dictionary<long, double> labels = returned.Sheet.Labels;
        if (labels.Count == 0)
        {
            throw new InputException($"Column {CellText.Quote(choices.Label)} of {sheetPath} is empty. Fill it in, and save the sheet as CSV.");
        }

        RowSelection selection = returned.SelectionToFit(work);
        LeastSquaresSolution solution = selection.Solve(labels, cancellationToken: work.Cancellation);
        foreach (string warning in solution.Warnings)
        {
            work.Note(warning);
        }

        if (output is not null)
        {
            NoteCoarseScores(labels.Values, work);
            StagedFile.Write(output, stream => ModelFile.Save(stream, returned.Pool.Layout, solution.ToTransformer()));
        }

        return new FitSummary(returned.Pool, selection, solution, parsed.GetValue(_excess) ?? OptionFactory.DefaultExcess, output).ToResult();
    }

    private static void NoteCoarseScores(IReadOnlyCollection<double> labels, Work work)
    {
        double range = labels.Max() - labels.Min();
        if (range > 0 && labels.Max(Math.Abs) > 1e4 * range)
        {
            work.Note("The labels differ only after their fourth digit, and a model's float32 scores have about seven. Subtract a constant from the labels for finer scores.");
        }
    }
}
