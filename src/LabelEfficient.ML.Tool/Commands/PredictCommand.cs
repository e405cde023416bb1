using System.CommandLine;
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

    public PredictCommand()
        : base("predict", "Score rows with a model.")
    {
        Add(_model);
        Add(_rows);
        AddOptions(_output);
    }

    public override Result Run(ParseResult parsed, Work work)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string[] rowsPaths = parsed.GetRequiredValue(_rows);
        string output = parsed.GetRequiredValue(_output);
        OutputPath.Check(output, [modelPath, .. rowsPaths]);
        SheetGuard.CheckForOtherOutput(output);
        ModelFile model = ModelFile.Load(modelPath);
        TableFile file = TableInput.Open(rowsPaths, model.Inputs.Complete(Reading(parsed)), work.Note);
        var scored = new ScoredTable(model, file, output, work);
        StagedFile.Write(output, scored.Write);
        scored.Gaps.Report(scored.Profile, work);

        long rows = scored.Profile.RowCount;
        return new Result(
            new { Rows = rows, Output = output, ScoreColumn = scored.ScoreName, UnseenCategories = scored.Gaps.Unseen },
            printer => printer.Line($"Scored {Printable.Count(rows, "row")} into {output}."));
    }
}
