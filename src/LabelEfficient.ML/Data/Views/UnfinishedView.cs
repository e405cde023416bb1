using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>
/// The pool as it leaves a select step that no finished model holds. An outer chain that is still being fitted and a user
/// who applies a chain with no trainer make the very same calls, so the rows are settled by what each reader asks for:
/// a trainer gets the chosen rows, a reader that cannot be one gets them all, and any other is refused.
/// </summary>
internal sealed class UnfinishedView : IDataView
{
    private const string Refusal =
        "SelectRowsToLabel cannot tell whether this reading of its pool is a trainer's, which must get the chosen rows alone, or one "
        + "that needs every row. To train, give the trainer the weight column, append it to the same chain as the step with no nesting "
        + "(declare each part with var), or use trainer.OnSelectedRows(ml, options). To score, call the whole model's Transform anew, "
        + "or leave the step out. For the chosen rows themselves, use Selection.Rows.";

    private readonly IDataView _input;
    private readonly ChosenRowsView _chosen;
    private readonly TrainingRecord _record;
    private readonly ContextLink _context;
    private readonly object _gate = new();
    private int _claims;
    private bool _mayBeCached;
    private Answer? _cached;
    private Trainer _trainer;

    /// <param name="input">Every row.</param>
    /// <param name="chosen">The chosen ones among them.</param>
    /// <param name="record">The step's.</param>
    /// <param name="context">For the log.</param>
    public UnfinishedView(IDataView input, ChosenRowsView chosen, TrainingRecord record, ContextLink context)
    {
        (_input, _chosen, _record, _context) = (input, chosen, record, context);

        // No trainer asks for this column, so it tells a preview or an export from a trainer that uses all the others.
        Schema = ViewColumns.Append(chosen.Schema, chosen.Weights.Name + ".IsChosen");
    }

    private enum Answer
    {
        ChosenRows,
        EveryRow,

        /// <summary>The rows that were not chosen have a missing label and no weight, so trainers pass over them.</summary>
        EveryRowWithChosenLabels,
    }

    private enum Trainer
    {
        None,
        KnownByLabel,
        Certain,
    }

    public bool CanShuffle => false;

    public DataViewSchema Schema { get; }

    private ReadingShape Shape => _record.Shape;

    /// <summary>Runs a trainer of ours, which need not be told by its columns.</summary>
    public static T Train<T>(IDataView input, Func<T> train)
    {
        var view = ViewStep.Of(input).Lineage.Last().View as UnfinishedView;
        view?.Claim(1);
        try
        {
            return train();
        }
        finally
        {
            view?.Claim(-1);
        }
    }

    /// <summary>A cache asks this as it is made, and from then on needs the same rows from every cursor.</summary>
    public long? GetRowCount()
    {
        lock (_gate)
        {
            _mayBeCached |= _claims == 0;
            return null;
        }
    }

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null)
    {
        bool[] active = ViewColumns.Active(Schema, columnsNeeded);
        DataViewSchema.Column[] columns = [.. Schema.Where(column => active[column.Index])];
        DataViewSchema.Column[] ofPool = Array.FindAll(columns, column => column.Index < _input.Schema.Count);
        Answer answer = Settle(columns);
        DataViewSchema.Column[] limited = answer == Answer.ChosenRows ? ofPool
            : answer == Answer.EveryRow ? []
            : Array.FindAll(ofPool, Shape.MayBeLabel);
        DataViewRowCursor? everyRow = answer == Answer.ChosenRows
            ? null
            : Cursors.OpenLazy(_input, ofPool.Except(limited).Select(column => _input.Schema[column.Index]));
        return new UnfinishedCursor(Schema, active, _chosen, limited, everyRow);
    }

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [GetRowCursor(columnsNeeded, rand)];

    private void Claim(int change)
    {
        lock (_gate)
        {
            _claims += change;
        }
    }

    private Answer Settle(DataViewSchema.Column[] columns)
    {
        lock (_gate)
        {
            Answer answer = Judge(columns);

            // FastTree counts the rows as a cache does, so this may be the cache, or a reader that wants to score every row.
            if (_cached == Answer.ChosenRows && answer != Answer.ChosenRows)
            {
                throw new InvalidOperationException(Refusal);
            }

            _cached ??= _mayBeCached ? answer : null;
            return answer;
        }
    }

    private Answer Judge(DataViewSchema.Column[] columns)
    {
        bool isExport = columns.Any(column => column.Index == Schema.Count - 1);
        if (!isExport && (_claims > 0 || Shape.HasWeights(columns)))
        {
            return ForTrainer(columns, Trainer.Certain);
        }

        if (!columns.Any(Shape.MayBeLabel) || (!_mayBeCached && (isExport || columns.Length == 1)))
        {
            return Answer.EveryRow;
        }

        // Evaluate asks for the same columns as a trainer with no weights, but needs a model. Trainers that count the rows make one pass.
        // A later pass cannot have every row with NaN for a label: stock trainers stop looking for NaN once a pass has had none.
        bool mayBeNextPass = _trainer == Trainer.KnownByLabel && _cached is null;
        bool isTrainer = !isExport && Shape.HasLabel(columns) && (_record.IsUntrained || mayBeNextPass);
        return isTrainer ? ForTrainer(columns, Trainer.KnownByLabel)
            : ReadingShape.MayTrain(columns, _mayBeCached) ? throw new InvalidOperationException(Refusal)
            : Answer.EveryRow;
    }

    private Answer ForTrainer(DataViewSchema.Column[] columns, Trainer trainer)
    {
        bool keepsEveryRow = _cached is not (null or Answer.ChosenRows) || (columns.Length == 1 && trainer == Trainer.KnownByLabel);
        DataViewSchema.Column[] labels = Array.FindAll(columns, Shape.MayBeLabel);
        if (keepsEveryRow && !labels.All(ReadingShape.IsReal))
        {
            throw new InvalidOperationException(Refusal);
        }

        if (_trainer == Trainer.None && trainer == Trainer.KnownByLabel)
        {
            _context.Warn("The label of SelectRowsToLabel's pool is being read with no weights before any model was fitted. The reader is "
                + "taken for a trainer, and gets the chosen rows' labels alone.");
        }

        _trainer = trainer;
        _record.NoteTrainer();
        return keepsEveryRow ? Answer.EveryRowWithChosenLabels : Answer.ChosenRows;
    }
}
