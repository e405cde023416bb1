using LabelEfficient.ML.Chosen;
using LabelEfficient.ML.Interop;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML;

/// <summary>
/// A fitted <see cref="RowSelectingEstimator"/>. It gives the chosen rows to the chains that are fitting it, and in its
/// first <see cref="Transform"/> of the view that it was fitted on. Every other call passes all rows through, and it is
/// saved as an empty chain.
/// </summary>
/// <remarks>ML.NET has no public way to filter in training only: it ignores scopes in Fit, and applies all in CrossValidate.</remarks>
public sealed class RowSelectingTransformer : ITransformer
{
    private static readonly ITransformer Identity = new TransformerChain<ITransformer>();

    private readonly ContextLink _context;
    private readonly object _gate = new();
    private IDataView? _fittedOn;
    private ChosenRowsView? _chosen;
    private int _chainsWaiting;
    private volatile bool _trainedOn;

    internal RowSelectingTransformer(IDataView fittedOn, RowSelection selection, ContextLink context, int chainsFitting) =>
        (_fittedOn, Selection, _context, _chainsWaiting) = (fittedOn, selection, context, chainsFitting);

    /// <summary>The rows that were chosen.</summary>
    public RowSelection Selection { get; }

    /// <inheritdoc/>
    public bool IsRowToRowMapper => true;

    /// <inheritdoc/>
    public DataViewSchema GetOutputSchema(DataViewSchema inputSchema) => Identity.GetOutputSchema(inputSchema);

    /// <inheritdoc/>
    public IRowToRowMapper GetRowToRowMapper(DataViewSchema inputSchema) => Identity.GetRowToRowMapper(inputSchema);

    /// <inheritdoc/>
    public IDataView Transform(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        lock (_gate)
        {
            // Each chain around this step applies it once more, to a view of its own that has the same rows.
            bool isForChain = _chainsWaiting > 0 && Callers.IsChainPassingRowsOn();
            if (isForChain || input == _fittedOn)
            {
                ChosenRowsView chosen = _chosen ?? CreateChosenView();
                _chainsWaiting -= isForChain ? 1 : 0;
                (_fittedOn, _chosen) = (null, _chainsWaiting > 0 ? chosen : null);
                return chosen;
            }

            if (_fittedOn is not null || _trainedOn)
            {
                return input;
            }
        }

        _context.Warn("No trainer has read the rows that SelectRowsToLabel chose, and outside a pipeline's Fit it passes every row.");
        return new UntrainedView(this, input);
    }

    void ICanSaveModel.Save(ModelSaveContext ctx) => Identity.Save(ctx);

    private ChosenRowsView CreateChosenView()
    {
        ChosenRowsView chosen = Selection.CreateView();
        chosen.Opened += _ => _trainedOn = _trainedOn || Callers.IncludeTrainer();
        return chosen;
    }

    /// <summary>Every row, for any reader but a trainer, which would take the place of the one that the rows were chosen for.</summary>
    private sealed class UntrainedView(RowSelectingTransformer owner, IDataView input) : IDerivedView
    {
        public IDataView Source => input;

        public bool CanShuffle => input.CanShuffle;

        public DataViewSchema Schema => input.Schema;

        public long? GetRowCount() => input.GetRowCount();

        public IDataView On(IDataView source) => new UntrainedView(owner, source);

        public IEnumerable<DataViewSchema.Column> InputsOf(IEnumerable<DataViewSchema.Column> columns) => columns;

        public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
            Checked().GetRowCursor(columnsNeeded, rand);

        public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
            Checked().GetRowCursorSet(columnsNeeded, n, rand);

        private IDataView Checked() => owner._trainedOn || !Callers.IncludeTrainer() ? input : throw new InvalidOperationException(
            "SelectRowsToLabel chose rows that no trainer read, so a trainer here would get all rows and read every label. "
            + "Append the trainer to the same chain before calling Fit, or use trainer.OnSelectedRows(ml, options); "
            + "for the rows themselves, use ml.Data.SelectRowsToLabel.");
    }
}
