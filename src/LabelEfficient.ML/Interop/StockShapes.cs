using Microsoft.ML;

namespace LabelEfficient.ML.Interop;

/// <summary>
/// Schema shapes and trainer traits, borrowed from unfitted stock estimators, because their constructors are closed
/// to code outside ML.NET.
/// </summary>
internal static class StockShapes
{
    private static readonly MLContext Context = new(0);

    private static readonly SchemaShape Template =
        Context.Transforms.CustomMapping<Nothing, Example>((_, _) => { }, null).GetOutputSchema(new SchemaShape([]));

    private static readonly SchemaShape.Column Score =
        Context.Regression.Trainers.OnlineGradientDescent().GetOutputSchema(Template).Single(column => column.Name == "Score");

    /// <summary>Asks for neither normalizing nor caching. A cache placed before us would read every label.</summary>
    public static TrainerInfo TrainerInfo { get; } = Context.BinaryClassification.Trainers.Prior().Info;

    public static SchemaShape WithSingle(SchemaShape schema, string name) =>
        With(schema, new MLContext(0).Transforms.CopyColumns(name, nameof(Example.Label)).GetOutputSchema(Template).Single(column => column.Name == name));

    public static SchemaShape WithScore(SchemaShape schema) => With(schema, Score);

    private static SchemaShape With(SchemaShape schema, SchemaShape.Column added) =>
        new(schema.Where(column => column.Name != added.Name).Append(added));

    private sealed class Example
    {
        public float Label { get; set; }

        [Microsoft.ML.Data.VectorType(1)]
        public float[] Features { get; set; } = [];
    }
}

/// <summary>The input of a custom mapping that reads no column.</summary>
internal sealed class Nothing;
