using LabelEfficient.ML.Data;
using Microsoft.ML;
using Microsoft.ML.Trainers;

namespace LabelEfficient.ML.Pipelines;

/// <summary>Fits another estimator on the chosen rows, and returns that estimator's own transformer.</summary>
internal sealed class SelectedRowsEstimator<TTransformer>(IEstimator<TTransformer> inner, ContextLink context, SelectionOptions options)
    : IEstimator<TTransformer>
    where TTransformer : ITransformer
{
    private readonly RowSelectingEstimator _selector = new(context, options);

    public TTransformer Fit(IDataView input)
    {
        RowSelection selection = _selector.Choose(input);
        bool isBareTrainer = inner.GetType().GetInterfaces().Any(IsTrainer);
        ChosenRowsView chosen = selection.CreateView(stepsMayFollow: !isBareTrainer, options.CancellationToken);
        selection.Pool.Rows.Spool?.Dispose();
        try
        {
            return inner.Fit(chosen);
        }
        catch (Exception error)
        {
            BoughtLabels.Send(error, selection, chosen.FetchedLabels());
            throw;
        }
    }

    // The weights exist only in training.
    public SchemaShape GetOutputSchema(SchemaShape inputSchema) =>
        new(inner.GetOutputSchema(_selector.GetOutputSchema(inputSchema)).Where(column => column.Name != options.WeightColumnName));

    private static bool IsTrainer(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ITrainerEstimator<,>);
}
