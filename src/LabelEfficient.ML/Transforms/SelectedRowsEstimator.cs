using LabelEfficient.ML.Interop;
using Microsoft.ML;

namespace LabelEfficient.ML.Transforms;

/// <summary>Fits another estimator on the chosen rows, and returns that estimator's own transformer.</summary>
internal sealed class SelectedRowsEstimator<TTransformer>(IEstimator<TTransformer> inner, ContextLink context, SelectionOptions options)
    : IEstimator<TTransformer>
    where TTransformer : ITransformer
{
    private readonly RowSelectingEstimator _selector = new(context, options);

    public TTransformer Fit(IDataView input)
    {
        RowSelection selection = _selector.Choose(input);
        IDataView chosen = selection.CreateView(options.CancellationToken);
        selection.Pool.Rows.Spool?.Dispose();
        return inner.Fit(chosen);
    }

    // The weights exist only in training.
    public SchemaShape GetOutputSchema(SchemaShape inputSchema) =>
        new(inner.GetOutputSchema(_selector.GetOutputSchema(inputSchema)).Where(column => column.Name != options.WeightColumnName));
}
