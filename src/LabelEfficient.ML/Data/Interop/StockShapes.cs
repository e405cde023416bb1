using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>
/// Schema shapes and trainer traits, borrowed from unfitted stock estimators, because their constructors are closed
/// to code outside ML.NET.
/// </summary>
internal static class StockShapes
{
    /// <summary>Marks a column of a selection's weights, and holds its method.</summary>
    public const string SamplingAnnotation = "LabelEfficient.SelectionMethod";

    private static readonly MLContext Context = new(0);

    private static readonly SchemaShape Template = ShapeOfExample();

    private static readonly SchemaShape.Column Score =
        Context.Regression.Trainers.OnlineGradientDescent().GetOutputSchema(Template).Single(column => column.Name == "Score");

    /// <summary>Asks for neither normalizing nor caching. A cache placed before us would read every label.</summary>
    public static TrainerInfo TrainerInfo { get; } = Context.BinaryClassification.Trainers.Prior().Info;

    public static SchemaShape WithSingle(SchemaShape schema, string name) => With(schema, Renamed(nameof(Example.Label), name));

    public static SchemaShape WithSamplingWeights(SchemaShape schema, string name) => With(schema, Renamed(nameof(Example.Weight), name));

    public static SchemaShape WithScore(SchemaShape schema) => With(schema, Score);

    // A chain tells its steps the shape of the data that it is fitted on.
    public static SchemaShape ShapeOf(IDataView view)
    {
        var listener = new ShapeListener();
        new EstimatorChain<ITransformer>().Append(listener).Fit(view);
        return listener.Heard!;
    }

    private static SchemaShape With(SchemaShape schema, SchemaShape.Column added) =>
        new(schema.Where(column => column.Name != added.Name).Append(added));

    private static SchemaShape.Column Renamed(string example, string name) =>
        new MLContext(0).Transforms.CopyColumns(name, example).GetOutputSchema(Template).Single(column => column.Name == name);

    private static SchemaShape ShapeOfExample()
    {
        var schema = SchemaDefinition.Create(typeof(Example));
        schema[nameof(Example.Weight)].AddAnnotation(SamplingAnnotation, 0, NumberDataViewType.Int32);
        return ShapeOf(Context.Data.LoadFromEnumerable(Array.Empty<Example>(), schema));
    }

    private sealed class ShapeListener : IEstimator<ITransformer>
    {
        public SchemaShape? Heard { get; private set; }

        public SchemaShape GetOutputSchema(SchemaShape inputSchema) => Heard = inputSchema;

        public ITransformer Fit(IDataView input) => new TransformerChain<ITransformer>();
    }

    private sealed class Example
    {
        public float Label { get; set; }

        public float Weight { get; set; }

        [VectorType(1)]
        public float[] Features { get; set; } = [];
    }
}
