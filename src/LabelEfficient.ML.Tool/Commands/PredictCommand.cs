using System.CommandLine;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Formats;
using LabelEfficient.ML.Tool.Models;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class PredictCommand : ToolCommand
{
    private readonly Argument<string> _model = new("model") { Description = "The model that labeleff fit wrote." };
    private readonly Argument<string[]> _rows = OptionFactory.Files("rows", "The rows to score");

    private readonly Option<string> _output =
        OptionFactory.File("--output", "The .csv, .csv.gz, .xlsx or .parquet file to write: the same rows, with a Score column.");

    private readonly Option<bool> _intervals = new("--intervals")
    {
        Description = "Add Lower and Upper columns, between which about 95% of labels lie.",
    };

    private readonly Option<bool> _flagUnusual = new("--flag-unusual")
    {
        Description = "Add an Unusual column, which says how a row is unlike any in the pool.",
    };

    public PredictCommand()
        : base("predict", "Score rows with a model.")
    {
        Add(_model);
        Add(_rows);
        AddOptions(_output, _intervals, _flagUnusual);
    }

    public override Result Run(ParseResult parsed, Work work)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string[] rowsPaths = parsed.GetRequiredValue(_rows);
        string output = parsed.GetRequiredValue(_output);
        OutputPath.Check(output, [modelPath, .. rowsPaths]);
        SheetGuard.CheckForOtherOutput(output);
        ModelFile model = ModelFile.Load(modelPath);
        (bool wantsIntervals, bool wantsFlags) = (parsed.GetValue(_intervals), parsed.GetValue(_flagUnusual));
        CheckHolds(model, modelPath, wantsIntervals, wantsFlags);
        TableFile file = TableInput.Open(rowsPaths, model.Inputs.Complete(Reading(parsed)), work.Note);
        var scored = new ScoredTable(model, file, output, wantsIntervals, wantsFlags ? model.Extras!.Outline : null, work);
        StagedFile.Write(output, scored.Write);
        scored.Gaps.Report(scored.Profile, work);

        long rows = scored.Profile.RowCount;
        long? unusual = wantsFlags ? scored.UnusualRows : null;
        var json = new
        {
            Rows = rows,
            Output = output,
            ScoreColumn = scored.ScoreName,
            UnseenCategories = scored.Gaps.Unseen,
            UnusualRows = unusual,
        };
        string flagged = unusual is long count ? $" {count:N0} of them {(count == 1 ? "is" : "are")} flagged as unusual." : "";
        string[] again = ["predict", modelPath, .. rowsPaths, .. RepeatedReading(parsed), "--output", output];
        bool couldSayMore = !wantsIntervals && !wantsFlags && model.Extras?.HasIntervals == true;
        return new Result(
            json,
            printer => printer.Line($"Scored {Printable.Count(rows, "row")} into {output}.{flagged}"),
            couldSayMore ? CommandText.Of([.. again, "--intervals", "--flag-unusual"]) : null);
    }

    private static void CheckHolds(ModelFile model, string path, bool intervals, bool flags)
    {
        if (model.Extras is null && (intervals || flags))
        {
            throw new InputException($"{path} dates from before --intervals and --flag-unusual. Run labeleff fit again on its sheet.");
        }

        if (intervals && !model.Extras!.HasIntervals)
        {
            throw new InputException(model.Extras.SawNoError
                ? $"{path} fits every one of its labels exactly, so it has no errors to make intervals from. Leave out --intervals."
                : $"{path} was fitted on too few labels to know its error, or on none of some kind of row. "
                    + "Label more rows, fill in those that are blank, or leave out --intervals.");
        }
    }
}
