using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>A stock ML.NET model that goes from a table's raw columns to a Score.</summary>
internal sealed class ModelFile
{
    public const string ScoreName = "Score";

    private readonly ITransformer _model;
    private readonly DataViewSchema _schema;

    private ModelFile(ITransformer model, DataViewSchema schema, IReadOnlyList<Column> columns) => (_model, _schema, Columns) = (model, schema, columns);

    public IReadOnlyList<Column> Columns { get; }

    public static void Save(Stream stream, FeatureLayout layout, ITransformer predictor)
    {
        var ml = new MLContext();
        ml.Model.Save(Featurizer.Build(ml, layout).Append(predictor), InputSchema.Describe(layout.Columns), stream);
    }

    public static ModelFile Load(string path)
    {
        using FileStream stream = CsvFile.OpenStream(path);
        try
        {
            ITransformer model = new MLContext().Model.Load(stream, out DataViewSchema schema);
            return new ModelFile(model, schema, InputSchema.Read(path, schema));
        }
        catch (Exception e) when (e is not InputException)
        {
            // ML.NET reports a damaged file with many kinds of exception, none of them readable.
            throw new InputException($"{path} is not a model, or is damaged. Give the file that labeleff fit wrote.", e);
        }
    }

    /// <summary>Moves the reader through its rows, and yields the score of each.</summary>
    public IEnumerable<float> Score(RowReader rows, IReadOnlyList<ColumnReader> readers)
    {
        Delegate[] getters = [.. readers.Select(reader => InputSchema.Getter(reader.Column, () => reader.Value(rows), () => rows[reader.Index]))];
        using DataViewRowCursor input = new ReaderView(_schema, null, () => new RowSource(rows.Read, getters)).GetRowCursor(_schema);

        // A row mapper reads no rows ahead, so the reader is still on the row that was scored.
        var mapper = _model.GetRowToRowMapper(_schema);
        DataViewSchema.Column column = mapper.OutputSchema[ScoreName];
        using DataViewRow output = mapper.GetRow(input, [column]);
        ValueGetter<float> getScore = output.GetGetter<float>(column);
        float score = 0;
        while (input.MoveNext())
        {
            getScore(ref score);
            yield return score;
        }
    }
}
