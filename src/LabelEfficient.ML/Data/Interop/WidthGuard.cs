using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>
/// Makes a model refuse features of another width as it is applied, which a custom mapping cannot once it has been loaded. A fitted
/// kernel map can. Its output is dropped unread, so scoring pays nothing.
/// </summary>
internal static class WidthGuard
{
    private const string Column = "LabelEfficient.Width";

    public static ITransformer For(string name, VectorDataViewType type)
    {
        var ml = new MLContext(0);
        var schema = SchemaDefinition.Create(typeof(Row));
        (schema[0].ColumnName, schema[0].ColumnType) = (name, type);
        return ml.Transforms.ApproximatedKernelMap(Column, name, rank: 1).Append(ml.Transforms.DropColumns(Column))
            .Fit(ml.Data.LoadFromEnumerable(Enumerable.Repeat(new Row { Values = new float[type.Size] }, 2), schema));
    }

    private sealed class Row
    {
        public float[] Values { get; set; } = [];
    }
}
