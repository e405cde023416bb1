using LabelEfficient.ML.Data;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML;

/// <summary>
/// A fitted <see cref="RowSelectingEstimator"/>. Its first <see cref="Transform"/> of the view that it was fitted on, which a chain
/// makes while fitting, gives the chosen rows. A model whose trainer has read them passes every row, and the step is saved as an
/// empty chain. Until then, its output on the pool gives the chosen rows to a trainer and every row to other readers, and refuses
/// a reader that could be either.
/// </summary>
/// <remarks>ML.NET has no public way to filter in training only: it ignores scopes in Fit, and applies all in CrossValidate.</remarks>
public sealed class RowSelectingTransformer : ITransformer
{
    private static readonly ITransformer Identity = new TransformerChain<ITransformer>();

    private readonly RowSelection _selection;
    private readonly ContextLink _context;
    private readonly Lazy<TrainingRecord> _record;
    private int _gaveChosenRows;
    private volatile bool _isInModel;
    private volatile bool _selectionWasTaken;

    internal RowSelectingTransformer(RowSelection selection, ContextLink context) =>
        (_selection, _context, _record) = (selection, context, new(() => new(selection.CreateView())));

    /// <summary>The rows that were chosen.</summary>
    public RowSelection Selection
    {
        get
        {
            _selectionWasTaken = true;
            return _selection;
        }
    }

    /// <inheritdoc/>
    public bool IsRowToRowMapper => true;

    private IDataView Pool => _selection.Pool.Rows.View;

    /// <inheritdoc/>
    public DataViewSchema GetOutputSchema(DataViewSchema inputSchema)
    {
        // A TransformerChain asks this before it applies its steps, and the chain that fits this step never does.
        _isInModel = true;
        return Identity.GetOutputSchema(inputSchema);
    }

    /// <inheritdoc/>
    public IRowToRowMapper GetRowToRowMapper(DataViewSchema inputSchema) => Identity.GetRowToRowMapper(inputSchema);

    /// <inheritdoc/>
    public IDataView Transform(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        TrainingRecord record = _record.Value;
        if (!_isInModel && input == Pool && Interlocked.Exchange(ref _gaveChosenRows, 1) == 0)
        {
            return record.Chosen;
        }

        // A step that never gave its rows out was put into a model by hand, beside what was fitted on its Selection.
        bool isByHand = _gaveChosenRows == 0;
        if ((_isInModel && (record.IsTrained || (isByHand && _selection.MayHaveModel))) || ChosenIn(input) is not { } chosen)
        {
            return input;
        }

        record.DoubtWholeReading();
        if (_selection.MayHaveModel || (isByHand && _selectionWasTaken))
        {
            record.NoteDoubt();
        }

        return new UnfinishedView(input, chosen, record, _context);
    }

    void ICanSaveModel.Save(ModelSaveContext ctx) => Identity.Save(ctx);

    // An outer chain applies the earlier steps again, so the pool's rows come back in another view.
    private ChosenRowsView? ChosenIn(IDataView input)
    {
        ChosenRowsView chosen = _record.Value.Chosen;
        return !chosen.Rows.HasColumnsOf(input) ? null
            : ViewStep.Of(input).HasRowsOf(ViewStep.Of(Pool)) ? chosen
            : !_record.Value.IsTrained && (input.GetRowCount() ?? _selection.PoolSize) == _selection.PoolSize
                && chosen.Rows.In(input) is { } rows ? new ChosenRowsView(rows, chosen.Weights)
            : null;
    }
}
