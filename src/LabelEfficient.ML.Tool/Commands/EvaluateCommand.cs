using System.CommandLine;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class EvaluateCommand : PoolCommand
{
    private const int DefaultRepetitions = 50;

    private readonly Option<string> _report = OptionFactory.File("--report", "The HTML page to write. Without it, the figures are only printed.", required: false);
    private readonly Option<double?> _excess = OptionFactory.Excess("The target at which to compare. The default is 0.01.");
    private readonly Option<int?> _repetitions = OptionFactory.Count("--repetitions", $"How many times each number of labels is tried. The default is {DefaultRepetitions}.");
    private readonly Option<int?> _seed = OptionFactory.Seed();

    public EvaluateCommand()
        : base("evaluate", "Measure, on rows that already have labels, how many labels choosing would have saved.", "The CSV file of labelled rows.") =>
        AddPoolOptions("The column to predict.", labelRequired: true, _report, _excess, _repetitions, _seed);

    public override Result Run(ParseResult parsed, Work work)
    {
        string? report = parsed.GetValue(_report);
        if (report is not null)
        {
            OutputPath.Check(report, PoolPath(parsed));
            SheetGuard.CheckForOtherOutput(report);
        }

        CsvFile file = OpenPool(parsed, work);
        ColumnChoices choices = Choices(parsed);
        file.Require(choices.Label!, "which --label names");
        Pool pool = Pool.Infer(file, choices, work);
        IDataView data = LabelledRows(pool, choices.Label!, work);

        var ml = new MLContext();
        var options = new LearningCurveOptions
        {
            Methods = [SelectionMethod.Pivotal, SelectionMethod.Uniform],
            Repetitions = parsed.GetValue(_repetitions) ?? DefaultRepetitions,
            Seed = parsed.GetValue(_seed) ?? OptionFactory.DrawSeed(),
            Progress = work,
            CancellationToken = work.Cancellation,
        };
        var evaluation = new Evaluation(pool, options, ml.Regression.LearningCurve(data, options), parsed.GetValue(_excess) ?? OptionFactory.DefaultExcess);
        if (report is not null)
        {
            float[] leverage = [.. ml.Transforms.LeverageScores("Leverage", FeatureLayout.ColumnName).Fit(data).Transform(data).GetColumn<float>("Leverage")];
            work.Cancellation.ThrowIfCancellationRequested();
            StagedFile.Write(report, stream => ReportPage.Write(stream, evaluation, leverage, work.Notes));
        }

        return evaluation.ToResult(report);
    }

    private static IDataView LabelledRows(Pool pool, string labelName, Work work)
    {
        // A pass of its own: the one that infers the features never reads the label.
        FileProfile profile = FileProfile.Scan(pool.File, _ => true, work);
        ColumnReader label = ColumnReader.ForLabel(profile, labelName);
        long labelled = profile[label.Index].Filled;
        if (labelled == 0)
        {
            throw new InputException($"Column {CellText.Quote(labelName)} of {pool.File.Path} is empty, and evaluate needs labels. labeleff plan needs none.");
        }

        if (labelled < pool.RowCount)
        {
            work.Note($"Left out {Printable.Count(pool.RowCount - labelled, "row")} with no label.");
        }

        return pool.LabelledRows(label, labelled);
    }
}
