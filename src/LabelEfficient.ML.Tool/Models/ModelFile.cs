using System.IO.Compression;
using System.Text.Json;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>What predict needs for intervals and flags. It is an entry in the model's archive that ML.NET passes over.</summary>
internal sealed record ModelExtras(ErrorRange? Errors, PoolOutline Outline);

/// <summary>A stock ML.NET model that goes from a table's raw columns to a Score.</summary>
internal sealed class ModelFile
{
    public const string ScoreName = "Score";

    private const string ExtrasEntry = "labeleff.json";

    private static readonly JsonSerializerOptions JsonOptions = new(JsonSerializerDefaults.Web);

    private readonly ITransformer _model;
    private readonly DataViewSchema _schema;

    private ModelFile(ITransformer model, DataViewSchema schema, ModelInputs inputs) => (_model, _schema, Inputs) = (model, schema, inputs);

    public ModelInputs Inputs { get; }

    /// <summary>Null for a model of version 1.</summary>
    public ModelExtras? Extras { get; private init; }

    public static void Save(Stream stream, Pool pool, LeastSquaresSolution solution, ErrorRange? errors, Work work)
    {
        var ml = new MLContext();
        DataViewSchema inputs = InputSchema.Describe(pool.Layout.Columns, pool.File.Options);
        var extras = new ModelExtras(errors, PoolOutline.Of(pool, solution, Featurizer.NumbersName(inputs), work));
        ml.Model.Save(Featurizer.Build(ml, pool.Layout, inputs).Append(solution.ToTransformer()), inputs, stream);
        using var archive = new ZipArchive(stream, ZipArchiveMode.Update, leaveOpen: true);
        using Stream entry = archive.CreateEntry(ExtrasEntry).Open();
        JsonSerializer.Serialize(entry, extras, JsonOptions);
    }

    public static ModelFile Load(string path)
    {
        using FileStream stream = InputFile.Open(path);
        try
        {
            ITransformer model = new MLContext().Model.Load(stream, out DataViewSchema schema);
            ModelInputs inputs = InputSchema.Read(path, schema);
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            using Stream? entry = archive.GetEntry(ExtrasEntry)?.Open();
            ModelExtras? extras = entry is null ? null : JsonSerializer.Deserialize<ModelExtras>(entry, JsonOptions);
            return new ModelFile(model, schema, inputs) { Extras = extras };
        }
        catch (Exception e) when (e is not InputException)
        {
            // ML.NET reports a damaged file with many kinds of exception, none of them readable.
            throw new InputException($"{path} is not a model, or is damaged. Give the file that labeleff fit wrote.", e);
        }
    }

    /// <param name="withLeverage">Whether the leverage is wanted. It is 0 otherwise, and where the model has no step for it.</param>
    public IEnumerable<(Row Row, float Score, float Leverage)> Score(
        IEnumerable<Row> source, IReadOnlyList<ColumnReader> readers, bool withLeverage)
    {
        byte[]? step = withLeverage ? Extras?.Outline.LeverageStep : null;
        ITransformer model = step is null
            ? _model
            : new TransformerChain<ITransformer>(_model, new MLContext().Model.Load(new MemoryStream(step), out _));
        using IEnumerator<Row> rows = source.GetEnumerator();
        Delegate[] getters = [.. readers.Select(GetterFor)];
        using DataViewRowCursor input = new ReaderView(_schema, null, () => new RowSource(rows.MoveNext, getters)).GetRowCursor(_schema);

        // A row mapper reads no rows ahead, so the source is still on the row that was scored.
        IRowToRowMapper mapper = model.GetRowToRowMapper(_schema);
        DataViewSchema.Column scores = mapper.OutputSchema[ScoreName];
        DataViewSchema.Column[] leverages = step is null ? [] : [mapper.OutputSchema[PoolOutline.LeverageName]];
        using DataViewRow output = mapper.GetRow(input, [scores, .. leverages]);
        ValueGetter<float> getScore = output.GetGetter<float>(scores);
        ValueGetter<float>? getLeverage = leverages.Select(output.GetGetter<float>).SingleOrDefault();
        float score = 0, leverage = 0;
        while (input.MoveNext())
        {
            getScore(ref score);
            if (!float.IsFinite(score))
            {
                throw rows.Current.Fault("the score is too large to hold. Look for a mistyped number in this row.");
            }

            getLeverage?.Invoke(ref leverage);
            yield return (rows.Current, score, leverage);
        }

        Delegate GetterFor(ColumnReader reader) =>
            InputSchema.Getter(reader.Column, () => reader.Value(rows.Current), () => Category(reader, rows.Current).AsMemory());
    }

    // The model knows each category by the pool's spelling alone.
    private static string Category(ColumnReader reader, Row row) =>
        reader.Column.Categories[Math.Max(0, reader.Category(row[reader.Index]))];
}
