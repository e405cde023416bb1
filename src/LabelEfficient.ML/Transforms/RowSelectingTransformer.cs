using LabelEfficient.ML.Data;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML;

/// <summary>
/// A fitted <see cref="RowSelectingEstimator"/>. Its first <see cref="Transform"/> of the view that it was fitted on,
/// which a chain makes while fitting, gives the chosen rows. Every other call passes all rows through, and it is
/// saved as an empty chain.
/// </summary>
/// <remarks>ML.NET has no public way to filter in training only: it ignores scopes in Fit, and applies all in CrossValidate.</remarks>
public sealed class RowSelectingTransformer : ITransformer
{
    private static readonly ITransformer Identity = new TransformerChain<ITransformer>();

    private IDataView? _fittedOn;
    private volatile bool _trainedOn;

    internal RowSelectingTransformer(IDataView fittedOn, RowSelection selection) => (_fittedOn, Selection) = (fittedOn, selection);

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
        IDataView? waiting = Interlocked.CompareExchange(ref _fittedOn, null, input);
        if (waiting == input)
        {
            ChosenRowsView chosen = Selection.CreateView();
            chosen.Opened = columns => _trainedOn |= LooksLikeTraining(columns);
            return chosen;
        }

        // Chosen rows that were handed out and never trained on are the mark of a chain nested in another.
        return waiting is null && !_trainedOn ? new UntrainedView(this, input) : input;
    }

    void ICanSaveModel.Save(ModelSaveContext ctx) => Identity.Save(ctx);

    // We are not told which column is the label, but a trainer reads a scalar together with its features.
    private static bool LooksLikeTraining(IEnumerable<DataViewSchema.Column>? columns) =>
        columns?.Count() > 1 && columns.Any(column => column.Type is not VectorDataViewType);

    private sealed class UntrainedView(RowSelectingTransformer owner, IDataView input) : IDataView
    {
        public bool CanShuffle => input.CanShuffle;

        public DataViewSchema Schema => input.Schema;

        public long? GetRowCount() => input.GetRowCount();

        public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
            input.GetRowCursor(Checked(columnsNeeded), rand);

        public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
            input.GetRowCursorSet(Checked(columnsNeeded), n, rand);

        private IEnumerable<DataViewSchema.Column> Checked(IEnumerable<DataViewSchema.Column> columns) => !owner._trainedOn && LooksLikeTraining(columns)
            ? throw new InvalidOperationException(
                "SelectRowsToLabel chose rows that no trainer in its chain read, so a trainer here would get all rows and read every label. This happens when the chain that holds it is nested in another, or ends before the trainer. Append the trainer to the same chain, or use trainer.OnSelectedRows(ml, options); for the rows themselves, use ml.Data.SelectRowsToLabel.")
            : columns;
    }
}
