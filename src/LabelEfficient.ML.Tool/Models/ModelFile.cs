using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>A stock ML.NET model that goes from a table's raw columns to a Score.</summary>
internal sealed class ModelFile
{
    public const string ScoreName = "Score";

    private readonly ITransformer _model;
    private readonly DataViewSchema _schema;

    private ModelFile(ITransformer model, DataViewSchema schema, ModelInputs inputs) => (_model, _schema, Inputs) = (model, schema, inputs);

    public ModelInputs Inputs { get; }

    public static void Save(Stream stream, Pool pool, ITransformer predictor)
    {
        var ml = new MLContext();
        DataViewSchema inputs = InputSchema.Describe(pool.Layout.Columns, pool.File.Options);
        ml.Model.Save(Featurizer.Build(ml, pool.Layout.Columns, inputs).Append(predictor), inputs, stream);
    }

    public static ModelFile Load(string path)
    {
        using FileStream stream = InputFile.Open(path);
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

    public IEnumerable<(Row Row, float Score)> Score(IEnumerable<Row> source, IReadOnlyList<ColumnReader> readers)
    {
        using IEnumerator<Row> rows = source.GetEnumerator();
        Delegate[] getters = [.. readers.Select(GetterFor)];
        using DataViewRowCursor input = new ReaderView(_schema, null, () => new RowSource(rows.MoveNext, getters)).GetRowCursor(_schema);

        // A row mapper reads no rows ahead, so the source is still on the row that was scored.
        var mapper = _model.GetRowToRowMapper(_schema);
        DataViewSchema.Column column = mapper.OutputSchema[ScoreName];
        using DataViewRow output = mapper.GetRow(input, [column]);
        ValueGetter<float> getScore = output.GetGetter<float>(column);
        float score = 0;
        while (input.MoveNext())
        {
            getScore(ref score);
            yield return float.IsFinite(score)
                ? (rows.Current, score)
                : throw rows.Current.Fault("the score is too large to hold. Look for a mistyped number in this row.");
        }

        Delegate GetterFor(ColumnReader reader) =>
            InputSchema.Getter(reader.Column, () => reader.Value(rows.Current), () => Category(reader, rows.Current).AsMemory());
    }

    // The model knows each category by the pool's spelling alone.
    private static string Category(ColumnReader reader, Row row) =>
        reader.Column.Categories[Math.Max(0, reader.Category(row[reader.Index]))];
}
