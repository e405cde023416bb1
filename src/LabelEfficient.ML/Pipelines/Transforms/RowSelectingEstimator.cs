using LabelEfficient.ML.Data;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// A pipeline step that passes only the chosen rows, with their weights, to the steps after it while the pipeline is
/// being fitted. The fitted pipeline scores every row.
/// </summary>
/// <remarks>
/// Fit this step and the trainer as one pipeline, nested or not, and give the trainer
/// <see cref="SelectionOptions.WeightColumnName"/> as its weight column. A cache or a shuffle before this step computes every
/// label. <see cref="RowSelectingTransformer"/> says who gets which rows; <see cref="LabelEfficientCatalog.OnSelectedRows"/> needs
/// no such rule.
/// </remarks>
public sealed class RowSelectingEstimator : IEstimator<RowSelectingTransformer>
{
    private readonly ContextLink _context;
    private readonly SelectionOptions _options;

    internal RowSelectingEstimator(ContextLink context, SelectionOptions? options) =>
        (_context, _options) = (context, SelectionOptions.Seeded(options, context));

    /// <inheritdoc/>
    public RowSelectingTransformer Fit(IDataView input) => new(Choose(input), _context);

    /// <inheritdoc/>
    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        ArgumentNullException.ThrowIfNull(inputSchema);
        FeatureColumn.Check(inputSchema, _options.FeatureColumnName, allowDouble: true);
        _options.CheckWeightColumnIsFree(inputSchema.Select(column => column.Name));
        return StockShapes.WithSamplingWeights(inputSchema, _options.WeightColumnName);
    }

    internal RowSelection Choose(IDataView input) => RowSelection.Choose(_context, input, _options);
}
