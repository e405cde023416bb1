using System.Diagnostics.CodeAnalysis;
using LabelEfficient.ML.Data;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Pipelines;

/// <summary>The user's label function as a transform.</summary>
internal static class LabelFunction
{
    // Not "Label", which the row may have among its inputs.
    public const string ColumnName = "LabelEfficient.Label";

    /// <exception cref="ArgumentException">The row class has a member that would never be filled.</exception>
    public static IEstimator<ITransformer> AsTransform<[DynamicallyAccessedMembers(RowClass.Members)] TRow>(Func<TRow, double> label)
        where TRow : class, new()
    {
        var rowClass = new RowClass(typeof(TRow));
        Refuse(rowClass.Fault);

        // Left to itself, ML.NET's schema check would want a column for each computed property too.
        return new CheckedMapping(rowClass, new MLContext(0).Transforms.CustomMapping<TRow, Output>(
            (row, output) => output.Label = label((TRow)rowClass.Copy(row)),
            contractName: null,
            SchemaDefinition.Create(typeof(TRow), SchemaDefinition.Direction.Write)));
    }

    private static void Refuse(string? fault, string parameter = "label")
    {
        if (fault is not null)
        {
            throw new ArgumentException(
                $"The label function would not see the pool's values: {fault}. Give it a class that has a public property with a "
                + "public setter for each column that it needs, and nothing else.",
                parameter);
        }
    }

    // A member that is not public may be the class's own business. Only the pool's columns tell.
    private sealed class CheckedMapping(RowClass rowClass, IEstimator<ITransformer> mapping) : IEstimator<ITransformer>
    {
        public ITransformer Fit(IDataView input)
        {
            Refuse(rowClass.HiddenAmong(input.Schema.Select(column => column.Name)));
            return mapping.Fit(input);
        }

        public SchemaShape GetOutputSchema(SchemaShape inputSchema)
        {
            Refuse(rowClass.HiddenAmong(inputSchema.Select(column => column.Name)));
            return mapping.GetOutputSchema(inputSchema);
        }
    }

    private sealed class Output
    {
        [ColumnName(ColumnName)]
        public double Label { get; set; }
    }
}
