using LabelEfficient.ML.Data;
using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Selection;
using LabelEfficient.ML.Storage;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// The rows of a pool that are worth labelling, and their weights. It is immutable, was made without a label, and so
/// serves any number of label columns. It refers to the pool, which must stay as it is.
/// </summary>
[TypeFormatterSource(typeof(NotebookFormatters))]
public sealed partial class RowSelection : ITabular
{
    private readonly ContextLink _context;
    private readonly FactoredPool _pool;
    private readonly Lazy<IFeatureRows> _features;
    private readonly Lazy<PinnedRows> _pinned;

    private RowSelection(ContextLink context, FactoredPool pool, SelectionState state, IFeatureRows? features)
    {
        (_context, _pool, State) = (context, pool, state);
        long[] rows = state.Draw.Rows;
        _features = new(() => features ?? MemoryRows.HoldIfSmall(pool.Rows.Subset(rows), rows.Length), LazyThreadSafetyMode.PublicationOnly);
        _pinned = new(() => pool.Rows.Pin(rows), LazyThreadSafetyMode.PublicationOnly);
    }

    /// <summary>
    /// The chosen rows, in the pool's order, with the weight column. No other row's label is read. Each call gives a
    /// new view, which reads a label once however many passes are made over it.
    /// </summary>
    public IDataView Rows => CreateView();

    /// <summary>The positions of the chosen rows in the pool, ascending and counting from 0.</summary>
    public IReadOnlyList<long> RowIndices => Array.AsReadOnly(State.Draw.Rows);

    /// <summary>The rows to ask labels for now: <see cref="RowIndices"/> without those of earlier rounds or labelled beforehand.</summary>
    public IReadOnlyList<long> NewRowIndices => Array.AsReadOnly(State.NewRows);

    /// <summary>The weight in the fit of each of <see cref="RowIndices"/>: how many rows of the pool it stands for.</summary>
    public IReadOnlyList<double> Weights => Array.AsReadOnly(State.Draw.Weights);

    /// <summary>The number of rows in the pool.</summary>
    public long PoolSize => _pool.Basis.Count;

    /// <summary>The numerical rank of the pool's features, intercept included.</summary>
    public int Rank => _pool.Basis.Rank;

    /// <summary>
    /// The mean excess loss to plan for, whatever the labels are; real labels usually give less. It is a theorem for
    /// <see cref="SelectionMethod.JointInfluence"/>, and otherwise an approximation with a margin. It is infinite where
    /// the method or so small a budget can promise nothing.
    /// </summary>
    public double ExpectedExcessLoss => State.Draw.ExpectedExcess;

    internal SelectionState State { get; }

    internal FactoredPool Pool => _pool;

    private SamplingWeightColumn WeightColumn => new(State.Options.WeightColumnName, State.Draw.Weights, State.Options.Method);

    /// <summary>Adds rows up to a larger budget, keeping every row already chosen. Only the weights of those change.</summary>
    /// <param name="budget">The new total, which counts the rows already chosen.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <returns>A new selection, whose <see cref="NewRowIndices"/> are the rows to label next.</returns>
    public RowSelection Extend(LabelBudget budget, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(budget);
        Designs.CheckBuildsOnHeldRows(State.Options.Method);
        using IDisposable watch = Cores.Watch(cancellationToken);
        var held = new HeldRows(State.Draw.Rows, [.. State.Options.LabelledRows], State.Draw.Epsilon);
        return Draw(_context, _pool, State.Options with { Budget = budget }, held);
    }

    /// <summary>Writes the selection, without the pool's data, for <c>ml.Data.LoadRowSelection</c>.</summary>
    /// <param name="stream">Left open.</param>
    public void Save(Stream stream) => StoredFormat.Selection.Write(stream, State.Write);

    /// <summary>Writes the selection to a file, whole or not at all.</summary>
    /// <param name="path">Replaced if it exists.</param>
    public void Save(string path) => StoredFormat.WriteFile(path, Save);

    /// <summary>A table of the selection's figures.</summary>
    public override string ToString() => ((ITabular)this).Table().ToString();

    internal static RowSelection Choose(ContextLink context, IDataView pool, SelectionOptions options)
    {
        using IDisposable watch = Cores.Watch(options.CancellationToken);
        FactoredPool factored = Factor(pool, options);
        return Draw(context, factored, options, options.GivenRows(factored.Basis.Count));
    }

    internal static RowSelection Load(ContextLink context, IDataView pool, SelectionState state, IProgress<PassProgress>? progress)
    {
        FactoredPool factored = Factor(pool, state.Options with { Progress = progress });
        state.CheckPool(factored);
        return new RowSelection(context, factored, state, null);
    }

    internal static RowSelection Restore(ContextLink context, IDataView pool, IEnumerable<long> rowIndices, SelectionOptions options)
    {
        if (options.Method != SelectionMethod.Pivotal)
        {
            throw new ArgumentException($"Only Pivotal's weights follow from its rows alone, not {options.Method}'s. Save the selection and load it instead.", nameof(options));
        }

        using IDisposable watch = Cores.Watch(options.CancellationToken);
        FactoredPool factored = Factor(pool, options);
        HeldRows given = options.GivenRows(factored.Basis.Count);
        long[] rows = SelectionOptions.CheckRows([.. rowIndices.Union(given.Rows).Order()], factored.Basis.Count, nameof(rowIndices));
        var budget = LabelBudget.Rows(rows.Length);
        budget.RowsIn(factored.Basis.Count, factored.Basis.Rank);
        return Create(context, factored, options with { Budget = budget }, given, PivotalDesign.Restore(factored.Whitened, rows, given), null);
    }

    internal static FactoredPool Factor(IDataView pool, SelectionOptions options)
    {
        ArgumentNullException.ThrowIfNull(pool);
        options.CheckWeightColumnIsFree(ColumnErrors.Names(pool.Schema));
        return FactoredPool.Of(pool, options);
    }

    internal static RowSelection Draw(ContextLink context, FactoredPool pool, SelectionOptions options, HeldRows held)
    {
        // Each round has its own stream, which the rows held fix, so a reloaded selection extends as the original would.
        SplitMix random = new SplitMix((ulong)options.Seed!.Value).Fork(held.Rows.Length);
        Draw draw = Designs.Prepare(options.Method, pool.Whitened, options.Budget, held, random.Fork(0))(random.Fork(1));

        // The joint sampler never drops a set that the rest cannot replace.
        if (options.Method == SelectionMethod.JointInfluence || draw.Rows.Length == pool.Basis.Count)
        {
            return Create(context, pool, options, held, draw, null);
        }

        SpanningDraw spanning = SpanGuard.Ensure(pool.Whitened, draw, held, random.Fork(2));
        return Create(context, pool, options, held, spanning.Draw, spanning.Rows);
    }

    internal ChosenRowsView CreateView() => new(_pinned.Value, WeightColumn);

    TextTable ITabular.Table() => TextTable.OfFacts(
        ("Method", State.Options.Method),
        ("Pool rows", PoolSize),
        ("Rank", Rank),
        ("Chosen rows", State.Draw.Rows.Length),
        ("New in this round", State.NewRows.Length),
        ("Planned excess loss", TextTable.Percent(ExpectedExcessLoss)));

    private static RowSelection Create(ContextLink context, FactoredPool pool, SelectionOptions options, HeldRows held, Draw draw, IFeatureRows? features)
    {
        long[] newRows = held.Rows.Length == 0 ? draw.Rows : Array.FindAll(draw.Rows, row => Array.BinarySearch(held.Rows, row) < 0);
        return new RowSelection(context, pool, new SelectionState(options, pool.Rows.Layout, pool.Rows.Identity.Fingerprint!.Value, draw, newRows), features);
    }
}
