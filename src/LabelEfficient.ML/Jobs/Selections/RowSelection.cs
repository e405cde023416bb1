using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Jobs;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;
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
    private IFeatureRows? _features;
    private PinnedRows? _pinned;

    private RowSelection(ContextLink context, FactoredPool pool, SelectionState state, IFeatureRows? features) =>
        (_context, _pool, State, _features) = (context, pool, state, features);

    /// <summary>
    /// The chosen rows, in the pool's order, with the weight column. No other row's label is read. Each call gives a
    /// new view, which reads a label once however many passes are made over it.
    /// </summary>
    /// <remarks>The column holds <see cref="Weights"/> scaled to a mean of at most 1, as stock trainers need. Do not round it.</remarks>
    public IDataView Rows => ByHand(CreateView());

    /// <summary>The positions of the chosen rows in the pool, ascending and counting from 0.</summary>
    public IReadOnlyList<long> RowIndices => Array.AsReadOnly(State.Draw.Rows);

    /// <summary>
    /// The rows to ask labels for now: <see cref="RowIndices"/> without those of earlier rounds or labelled beforehand. They
    /// ascend, so shuffle them if the labelling might stop early.
    /// </summary>
    public IReadOnlyList<long> NewRowIndices => Array.AsReadOnly(State.NewRows);

    /// <summary>The weight in the fit of each of <see cref="RowIndices"/>: how many rows of the pool it stands for.</summary>
    public IReadOnlyList<double> Weights => Array.AsReadOnly(State.Draw.Weights);

    /// <summary>The number of rows in the pool.</summary>
    public long PoolSize => _pool.Basis.Count;

    /// <summary>The numerical rank of the pool's features, intercept included.</summary>
    public int Rank => _pool.Basis.Rank;

    /// <summary>
    /// The mean excess loss to plan for, whatever the labels are; real labels usually give less. It is a theorem for
    /// <see cref="SelectionMethod.Guaranteed"/> and <see cref="SelectionMethod.JointInfluence"/>, and otherwise an
    /// approximation with a margin. It is infinite where the method or so small a budget can promise nothing.
    /// </summary>
    public double ExpectedExcessLoss => State.Draw.ExpectedExcess;

    /// <summary>The size from which this selection gives a certificate, as <see cref="LabelPlan.LabelsForCertificate"/>.</summary>
    public long LabelsForCertificate => Certificate.FewestLabels(_pool.Basis, State.Options.LabelledRows.Count);

    internal SelectionState State { get; }

    internal FactoredPool Pool => _pool;

    private SamplingWeightColumn WeightColumn => new(State.Options.WeightColumnName, ScaledWeights.Of(Weights), State.Options.Method);

    /// <summary>Adds rows up to a larger budget, keeping every row already chosen. Only the weights of those change.</summary>
    /// <param name="budget">The new total, which counts the rows already chosen.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <returns>A new selection, whose <see cref="NewRowIndices"/> are the rows to label next.</returns>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    /// <exception cref="InvalidOperationException">The method draws all its rows at once.</exception>
    public RowSelection Extend(LabelBudget budget, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(budget);
        SelectionOptions options = State.Options with { Budget = budget, CancellationToken = cancellationToken };
        return Extend(_context, _pool.On(options.Cores), State, options);
    }

    /// <summary>
    /// Adds rows over a pool that has grown, keeping every row already chosen with a valid weight. The new rows get labels
    /// first, until they are as well covered as the old. The pool may have up to 100,000,000 rows.
    /// </summary>
    /// <param name="grownPool">This selection's pool with rows appended. Slots that are 0 in the old rows may be appended too.</param>
    /// <param name="budget">The new total, which counts the rows already chosen.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <returns>A selection from the grown pool, whose <see cref="NewRowIndices"/> are the rows to label next.</returns>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public RowSelection ExtendOver(IDataView grownPool, LabelBudget budget, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(budget);
        SelectionOptions options = State.Options with { Budget = budget, CancellationToken = cancellationToken };
        return Extend(_context, State.Open(grownPool, options), State, options);
    }

    /// <summary>Writes the selection, without the pool's data, for <c>ml.Data.LoadRowSelection</c>.</summary>
    /// <param name="stream">Left open.</param>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(Stream stream) => State.Format.Write(stream, State.WriteWhole);

    /// <summary>Writes the selection to a file, whole or not at all.</summary>
    /// <param name="path">Replaced if it exists.</param>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(string path) => StoredFormat.WriteFile(path, Save);

    /// <summary>A table of the selection's figures.</summary>
    public override string ToString() => ((ITabular)this).Table().ToString();

    internal static RowSelection Choose(ContextLink context, IDataView pool, SelectionOptions options)
    {
        FactoredPool factored = options.Factor(pool);
        return Draw(context, factored, options, options.GivenRows(factored.Basis.Count));
    }

    /// <summary>The pool is one that the state has opened.</summary>
    internal static RowSelection Load(ContextLink context, FactoredPool pool, SelectionState state) =>
        pool.Basis.Count == state.Fingerprint.Count
            ? new RowSelection(context, pool, state, null)
            : throw new PoolChangedException(
                Invariant($"The pool has changed since the selection was made: it had {state.Fingerprint.Count:N0} rows, and now has ")
                    + Invariant($"{pool.Basis.Count:N0}. The new ones were appended, so ml.Data.ExtendRowSelection keeps every label ")
                    + "and covers them.",
                state.BudgetOver(pool.Basis));

    internal static RowSelection Extend(ContextLink context, FactoredPool pool, SelectionState state, SelectionOptions options)
    {
        Designs.CheckBuildsOnHeldRows(options.Method);
        return Draw(context, pool, options, state.Held(pool.Basis.Count));
    }

    internal static RowSelection Restore(ContextLink context, IDataView pool, IEnumerable<long> rowIndices, SelectionOptions options)
    {
        if (options is not { Method: SelectionMethod.Pivotal, SizeColumnName: null })
        {
            string other = options.SizeColumnName is null ? $"{options.Method}'s" : "those by size";
            throw new ArgumentException(
                $"Only Pivotal's weights follow from its rows alone, not {other}. Save the selection and load it instead.",
                nameof(options));
        }

        FactoredPool factored = options.Factor(pool);
        HeldRows given = options.GivenRows(factored.Basis.Count);
        long[] rows = SelectionOptions.CheckRows([.. rowIndices.Union(given.Rows).Order()], factored.Basis.Count, nameof(rowIndices));
        var budget = LabelBudget.Rows(rows.Length);
        budget.RowsIn(factored.Basis.Count, factored.Basis.Rank);
        Draw draw = PivotalDesign.Restore(factored.Whitened, rows, given);
        return Create(context, factored, options with { Budget = budget }, given, draw, null);
    }

    internal static RowSelection Draw(ContextLink context, FactoredPool pool, SelectionOptions options, HeldRows held)
    {
        if (options.SizeColumnName is not null)
        {
            Draw bySize = SizeDraw.Run(options, pool.Basis, held, pass => [pass.RunOn(pass.Beside(pool.Rows))]);
            return Create(context, pool, options, held, bySize, null);
        }

        // Each round's random stream is keyed by the number of rows held, so a reloaded selection extends as the original would.
        SplitMix random = new SplitMix((ulong)options.Seed!.Value).Fork(held.Rows.Length);
        if (!Designs.Determines(options.Method))
        {
            // Rows that only one kind can fit are refused before they are labelled, if they are too many for it.
            new FitOptions().KindFor(options.Method).CheckSize(options.Budget.RowsIn(pool.Basis, options.Method)!.Value, pool.Rows.Layout);
        }

        var rows = new PoolRows(pool.Rows, pool.Basis, pool.Whitened);
        Draw draw = Designs.Prepare(options.Method, rows, options.Budget, held, random.Fork(0))(random.Fork(1));

        // The two proven samplers never drop a set that the rest cannot replace.
        bool spans = options.Method is SelectionMethod.JointInfluence or SelectionMethod.Guaranteed || draw.Rows.Length == pool.Basis.Count;
        if (spans || !Designs.Determines(options.Method))
        {
            return Create(context, pool, options, held, draw, null);
        }

        SpanningDraw spanning = SpanGuard.Ensure(pool.Whitened, draw, held, random.Fork(2));
        return Create(context, pool, options, held, spanning.Draw, spanning.Rows);
    }

    internal Cores CoresFor(CancellationToken token) => new(State.Options.Threads, token);

    internal IFeatureRows ChosenFeatures(Cores cores) =>
        (_features ??= MemoryRows.HoldIfSmall(_pool.Rows.On(cores).Subset(State.Draw.Rows), State.Draw.Rows.Length)).On(cores);

    internal PinnedRows Pinned(Cores cores) => _pinned ??= _pool.On(cores).Rows.Pin(State.Draw.Rows);

    /// <summary>Stock trainers read this view and return no warnings, so a pipeline that wastes labels is reported in the log.</summary>
    internal ChosenRowsView CreateView(bool stepsMayFollow = true, CancellationToken token = default)
    {
        var watch = new WasteWatch(_pool.Rows.View, _pool.Rows.Column, _context);
        var view = new ChosenRowsView(Pinned(CoresFor(token)), WeightColumn) { Opened = watch.Check, Cancellation = token };
        view.Opened += stepsMayFollow ? new RepeatWatch(State.Options.WeightColumnName, _context).Check : null;
        return view;
    }

    TextTable ITabular.Table() => TextTable.OfFacts(
        ("Method", State.Options.SizeColumnName is { } size ? $"By the size of {size}" : State.Options.Method),
        ("Pool rows", PoolSize),
        ("Rank", Rank),
        ("Chosen rows", State.Draw.Rows.Length),
        ("New in this round", State.NewRows.Length),
        ("Planned excess loss", TextTable.Percent(ExpectedExcessLoss)));

    private static RowSelection Create(
        ContextLink context, FactoredPool pool, SelectionOptions options, HeldRows held, Draw draw, IFeatureRows? features)
    {
        long[] newRows = held.Rows.Length == 0 ? draw.Rows : Array.FindAll(draw.Rows, row => Array.BinarySearch(held.Rows, row) < 0);
        var state = new SelectionState(options, pool.Rows.Layout, pool.Rows.Identity.Fingerprint!.Value, draw, newRows);
        return new RowSelection(context, pool, state, features);
    }
}
