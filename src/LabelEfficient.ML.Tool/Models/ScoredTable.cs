using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Formats;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.ParquetFiles;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>A table's rows as they are, with a column of scores after them.</summary>
internal sealed class ScoredTable
{
    private readonly ModelFile _model;
    private readonly TableFile _file;
    private readonly string _path;
    private readonly Work _work;
    private readonly ParquetFile[]? _typedSources;
    private readonly RowRequest _request;
    private readonly ColumnReader[] _readers;

    /// <param name="path">The output's name, which gives its format.</param>
    public ScoredTable(ModelFile model, TableFile file, string path, Work work)
    {
        (_model, _file, _path, _work) = (model, file, path, work);
        _typedSources = TableOutput.FormatOf(path) == OutputFormat.Parquet ? TableOutput.ParquetParts(file) : null;
        HashSet<int?> inputs = [.. model.Inputs.Columns.Select(column => file.IndexOf(column.Name))];
        _request = file.Request(i => inputs.Contains(i) || (_typedSources is null && file.HasCells(i)));
        Profile = FileProfile.Scan(file, _request, work);
        _readers = ColumnReader.For(Profile, model.Inputs.Columns, "which the model needs");
        Gaps = new ScoringGaps(_readers);
        ScoreName = FreeScoreName();
    }

    public FileProfile Profile { get; }

    public ScoringGaps Gaps { get; }

    public string ScoreName { get; }

    public void Write(Stream stream)
    {
        if (_typedSources is not null)
        {
            ParquetOutput.CopyWithScores(stream, _typedSources, ScoreName, Scores().Select(scored => scored.Score));
            return;
        }

        foreach (int column in Profile.RealColumns.Where(i => !_file.HasCells(i)))
        {
            _work.Note($"{CellText.Quote(_file.Names[column])} does not hold single values, and is not copied. "
                + "A .parquet output would keep it.");
        }

        int[] copied = [.. Profile.RealColumns.Where(_file.HasCells)];
        Spelling numbers = Profile.Spellings.ForNewNumbers;
        OutputColumn[] columns = [.. copied.Select(Describe), new(ScoreName, numbers)];
        TableOutput.Write(stream, _path, _file, columns, Scores().Select(Cells));

        string[] Cells((Row Row, float Score) scored) => [.. copied.Select(scored.Row.Verbatim), NumberText.Format(scored.Score, numbers)];
    }

    private OutputColumn Describe(int column)
    {
        bool isCategory = _readers.Any(reader => reader.Index == column && reader.Column.Kind == ColumnKind.Text);
        bool isText = isCategory || _file.IsDeclaredText(column);
        return new OutputColumn(_file.Names[column], isText ? null : Profile.Spellings.IfPlain(Profile[column]));
    }

    private IEnumerable<(Row Row, float Score)> Scores()
    {
        foreach ((Row row, float score) in _model.Score(_file.ReadRows(_request with { KeepPadding = true }), _readers))
        {
            Gaps.Inspect(row);
            if (row.Offset == 0)
            {
                _work.Advance("Scoring", row.Index, Profile.RowCount);
            }

            yield return (row, score);
        }
    }

    private string FreeScoreName()
    {
        string name = ModelFile.ScoreName;
        for (int i = 2; _file.IndexOf(name) is not null; i++)
        {
            name = $"{ModelFile.ScoreName} {i}";
        }

        if (name != ModelFile.ScoreName)
        {
            _work.Note($"{_file.Path} already has a {ModelFile.ScoreName} column, so the new one is '{name}'.");
        }

        return name;
    }
}
