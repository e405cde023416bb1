using LabelEfficient.ML.Data;
using LabelEfficient.ML.Jobs;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>The operations under <c>ml.Data</c>. None of them reads a label, and the pool needs no label column.</summary>
/// <remarks>
/// Start from <see cref="SelectRowsToLabel"/> or <see cref="CreateLabellingRun"/>. The others prepare for those, or resume them.
/// </remarks>
public static class PoolCatalog
{
    /// <summary>Works out how many labels each accuracy takes.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The rows.</param>
    /// <param name="options">The method, the columns and any rows labelled already. The plan covers every budget.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="InvalidOperationException">There are no rows, a value is not finite, or two readings differ.</exception>
    public static LabelPlan PlanLabels(this DataOperationsCatalog catalog, IDataView pool, SelectionOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(catalog);
        options ??= new();
        if (options.Method is not (SelectionMethod.Pivotal or SelectionMethod.Guaranteed))
        {
            throw new ArgumentException(
                $"A plan is for Pivotal or Guaranteed, not {options.Method}. For the paper's bound use DiagnosePool; "
                    + "to compare methods use LearningCurve.",
                nameof(options));
        }

        var factored = FactoredPool.Of(pool, options);
        using Spool? spool = factored.Rows.Spool;
        return new LabelPlan(factored, options.GivenRows(factored.Basis.Count), options.Method);
    }

    /// <summary>
    /// Chooses the rows to label. Start here if labels come later: save the selection, hand its rows out, and call its <c>Solve</c> or
    /// <c>SolveNonlinear</c> when they are back.
    /// </summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The rows. They may be read several times, and must be the same each time.</param>
    /// <param name="options">The budget and the method.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="InvalidOperationException">There are no rows, a value is not finite, or two readings differ.</exception>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    public static RowSelection SelectRowsToLabel(this DataOperationsCatalog catalog, IDataView pool, SelectionOptions? options = null)
    {
        var context = ContextLink.Of(catalog);
        return RowSelection.Choose(context, pool, SelectionOptions.Seeded(options, context));
    }

    /// <summary>Reads a saved selection, and checks in one pass that the pool is the one it was made from.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The same features in the same order. Other columns may have changed.</param>
    /// <param name="stream">What <see cref="RowSelection.Save(Stream)"/> wrote. Left open.</param>
    /// <param name="progress">Told of each pass, also of the selection's later ones.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public static RowSelection LoadRowSelection(
        this DataOperationsCatalog catalog,
        IDataView pool,
        Stream stream,
        IProgress<PassProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var context = ContextLink.Of(catalog);
        SelectionState state = StoredFormat.Selection.Read(stream, SelectionState.ReadWhole);

        // Nothing here could say where a temporary file may go, so there is none.
        state = state with { Options = state.Options with { Progress = progress, SpoolLimits = SpoolLimits.MemoryOnly } };
        return RowSelection.Load(context, state.Open(pool, state.Options with { CancellationToken = cancellationToken }), state);
    }

    /// <summary>Reads a selection from a file, and checks in one pass that the pool is the one it was made from.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The same features in the same order. Other columns may have changed.</param>
    /// <param name="path">What <see cref="RowSelection.Save(string)"/> wrote.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public static RowSelection LoadRowSelection(this DataOperationsCatalog catalog, IDataView pool, string path)
    {
        using FileStream stream = File.OpenRead(path);
        return catalog.LoadRowSelection(pool, stream);
    }

    /// <summary>Reads a saved selection and adds rows to it, as <see cref="RowSelection.ExtendOver"/> does.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The selection's pool, with or without rows appended.</param>
    /// <param name="stream">What <see cref="RowSelection.Save(Stream)"/> wrote. Left open.</param>
    /// <param name="budget">The new total, which counts the rows already chosen.</param>
    /// <param name="options">Progress, cancellation and the spool. The feature column and the intercept stay as they were.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    public static RowSelection ExtendRowSelection(
        this DataOperationsCatalog catalog, IDataView pool, Stream stream, LabelBudget budget, PoolOptions? options = null)
    {
        var context = ContextLink.Of(catalog);
        SelectionState state = StoredFormat.Selection.Read(stream, SelectionState.ReadWhole);
        SelectionOptions extended = state.Options.ReadingAs(options ?? new()) with { Budget = budget };
        return RowSelection.Extend(context, state.Open(pool, extended), state, extended);
    }

    /// <summary>
    /// Rebuilds a <see cref="SelectionMethod.Pivotal"/> selection from its row numbers, when the saved one is lost. Its
    /// weights are wrong if the pool has changed or the rows were picked any other way. It refuses rows that are plainly not
    /// a draw from this pool, but cannot notice a small change.
    /// </summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The pool as it was.</param>
    /// <param name="rowIndices">Every chosen row, labelled or not, counting from 0.</param>
    /// <param name="options">The options as they were. The rows replace the budget.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="InvalidOperationException">The rows are plainly not a draw from this pool.</exception>
    public static RowSelection RestoreRowSelection(
        this DataOperationsCatalog catalog, IDataView pool, IEnumerable<long> rowIndices, SelectionOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(rowIndices);
        var context = ContextLink.Of(catalog);
        return RowSelection.Restore(context, pool, rowIndices, SelectionOptions.Seeded(options, context));
    }

    /// <summary>
    /// Prepares a run. Start here to buy labels from a service, in rounds, until a target is met. If
    /// <see cref="LabellingOptions.CheckpointPath"/> holds a run, that one is loaded, to be resumed. Otherwise nothing is read until
    /// <see cref="LabellingRun.RunAsync"/>.
    /// </summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The rows.</param>
    /// <param name="options">The budget and the target.</param>
    /// <exception cref="ArgumentException">The options do not go together, or differ from those that the checkpoint began with.</exception>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public static LabellingRun CreateLabellingRun(this DataOperationsCatalog catalog, IDataView pool, LabellingOptions options) =>
        LabellingRun.Create(ContextLink.Of(catalog), pool, options ?? throw new ArgumentNullException(nameof(options)));

    /// <summary>Reads a saved run, to resume it, and checks that the pool has not changed.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The same features in the same order. Rows may have been appended, if the budget has room for them.</param>
    /// <param name="stream">What <see cref="LabellingRun.Save(Stream)"/> wrote. Left open.</param>
    /// <param name="options">If given, these replace the saved ones, but the method, seed and columns stay, with a warning.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public static LabellingRun LoadLabellingRun(
        this DataOperationsCatalog catalog, IDataView pool, Stream stream, LabellingOptions? options = null) =>
        LabellingRun.Load(ContextLink.Of(catalog), pool, SavedRun.Read(stream), options);

    /// <summary>Reads a run from a file, to resume it with the options that it had. A checkpoint goes on being written.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The same features in the same order.</param>
    /// <param name="path">What <see cref="LabellingRun.Save(string)"/> wrote.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public static LabellingRun LoadLabellingRun(this DataOperationsCatalog catalog, IDataView pool, string path)
    {
        var saved = SavedRun.Read(path);
        LabellingOptions options = saved.Options with { CheckpointPath = saved.IsCheckpoint ? path : null };
        return LabellingRun.Load(ContextLink.Of(catalog), pool, saved, options);
    }

    /// <summary>Reports the rank, conditioning and coherence of a pool of up to 100,000,000 rows, and the paper's figures for it.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="pool">The rows.</param>
    /// <param name="options">The feature column and the intercept.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="InvalidOperationException">There are no rows, a value is not finite, or two readings differ.</exception>
    public static PoolDiagnostics DiagnosePool(this DataOperationsCatalog catalog, IDataView pool, PoolOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(catalog);
        options ??= new();
        var factored = FactoredPool.Of(pool, options);
        using Spool? spool = factored.Rows.Spool;
        return new PoolDiagnostics(factored);
    }

    /// <summary>Adds a Features column that says nothing, so that a pool without features can be sampled for its mean and total.</summary>
    /// <param name="catalog">The context's data operations.</param>
    /// <param name="pool">The rows. They may have estimate columns, or nothing at all.</param>
    public static IDataView WithoutFeatures(this DataOperationsCatalog catalog, IDataView pool)
    {
        ArgumentNullException.ThrowIfNull(catalog);
        ArgumentNullException.ThrowIfNull(pool);
        return NoFeatures.AddTo(pool);
    }
}
