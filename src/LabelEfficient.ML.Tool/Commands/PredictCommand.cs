using System.CommandLine;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class PredictCommand : ToolCommand
{
    private readonly Argument<string> _model = new("model") { Description = "The model that labeleff fit wrote." };
    private readonly Argument<string> _rows = new("rows") { Description = "The CSV file of rows to score." };
    private readonly Option<string> _output = OptionFactory.File("--output", "The CSV file to write: the same rows, with a Score column.");

    public PredictCommand()
        : base("predict", "Score rows with a model.")
    {
        Add(_model);
        Add(_rows);
        AddOptions(_output);
    }

    public override Result Run(ParseResult parsed, Work work)
    {
        (string modelPath, string rowsPath, string output) = (parsed.GetRequiredValue(_model), parsed.GetRequiredValue(_rows), parsed.GetRequiredValue(_output));
        OutputPath.Check(output, modelPath, rowsPath);
        SheetGuard.CheckForOtherOutput(output);
        ModelFile model = ModelFile.Load(modelPath);
        CsvFile file = CsvFile.Open(rowsPath, Reading(parsed), work.Note);
        FileProfile profile = FileProfile.Scan(file, _ => true, work);
        ColumnReader[] readers = [.. model.Columns.Select(column => new ColumnReader(profile, column, "which the model needs"))];
        string scoreName = FreeScoreName(file, work);
        var gaps = new ScoringGaps(readers);

        StagedFile.Write(output, stream =>
        {
            int[] columns = [.. profile.RealColumns];
            Spelling numbers = profile.NumberSpelling;
            CsvOutput.MarkUnlessAscii(stream, file.Encoding.IsAscii);
            using var csv = new CsvOutput(stream, CsvOutput.SeparatorFor(output, file));
            csv.WriteRow([.. columns.Select(i => file.Names[i]), scoreName]);
            using RowReader row = file.ReadRows();
            foreach (float score in model.Score(row, readers))
            {
                gaps.Inspect(row);
                foreach (int column in columns)
                {
                    csv.Write(row[column].Span);
                }

                csv.Write(float.IsFinite(score) ? NumberText.Format(score, numbers) : throw row.Fault("the score is too large to hold. Look for a mistyped number in this row."));
                csv.EndRow();
                work.Advance("Scoring", row.Index + 1, profile.RowCount);
            }
        });

        gaps.Report(profile, work);
        return new Result(
            new { Rows = profile.RowCount, Output = output, ScoreColumn = scoreName, UnseenCategories = gaps.Unseen },
            printer => printer.Line($"Scored {Printable.Count(profile.RowCount, "row")} into {output}."));
    }

    private static string FreeScoreName(CsvFile file, Work work)
    {
        string name = ModelFile.ScoreName;
        for (int i = 2; file.IndexOf(name) is not null; i++)
        {
            name = $"{ModelFile.ScoreName} {i}";
        }

        if (name != ModelFile.ScoreName)
        {
            work.Note($"{file.Path} already has a {ModelFile.ScoreName} column, so the new one is '{name}'.");
        }

        return name;
    }
}
