using LabelEfficient.ML.Data;
using LabelEfficient.ML.Interop;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// A pipeline step that passes only the chosen rows, with their weights, to the steps after it while the pipeline is
/// being fitted. The fitted pipeline scores every row.
/// </summary>
/// <remarks>
/// Append the trainer to the same chain, and give it <see cref="SelectionOptions.WeightColumnName"/> as its weight
/// column. A chain that ends before the trainer cannot pass the selection on, and training on its output is refused;
/// <see cref="LabelEfficientCatalog.OnSelectedRows"/> works in any shape. A cache or a shuffle before this step reads
/// every label.
/// </remarks>
public sealed class RowSelectingEstimator : IEstimator<RowSelectingTransformer>
{
    private readonly ContextLink _context;
    private readonly SelectionOptions _options;

    internal RowSelectingEstimator(ContextLink context, SelectionOptions? options) => (_context, _options) = (context, SelectionOptions.Seeded(options, context));

    /// <inheritdoc/>
    public RowSelectingTransformer Fit(IDataView input) => new(input, RowSelection.Choose(_context, input, _options));

    /// <inheritdoc/>
    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        ArgumentNullException.ThrowIfNull(inputSchema);
        FeatureColumn.Check(inputSchema, _options.FeatureColumnName, allowDouble: true);
        _options.CheckWeightColumnIsFree(inputSchema.Select(column => column.Name));
        return StockShapes.WithSamplingWeights(inputSchema, _options.WeightColumnName);
    }
}
