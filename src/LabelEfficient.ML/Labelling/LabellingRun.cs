using System.Collections.Concurrent;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Selection;
using LabelEfficient.ML.Storage;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// Buys labels from a <see cref="LabelSource"/> until the certificate meets a target or the budget ends. If the source
/// fails or the run is cancelled, every label bought is kept: call <see cref="RunAsync"/> again, or save the run and
/// load it later.
/// </summary>
public sealed class LabellingRun
{
    private const int FewestRowsToShowOutage = 20;

    private readonly ContextLink _context;
    private readonly IDataView _pool;
    private readonly LabellingOptions _options;
    private readonly ConcurrentDictionary<long, double> _labels;
    private long? _mostLabels;
    private int _running;

    internal LabellingRun(ContextLink context, IDataView pool, LabellingOptions options)
    {
        ArgumentNullException.ThrowIfNull(pool);
        FeatureColumn.Find(pool.Schema, options.Selection.FeatureColumnName);
        if (options.TargetExcessLoss is not null)
        {
            Designs.CheckBuildsOnHeldRows(options.Selection.Method);
        }

        foreach (long row in options.Selection.LabelledRows.Where(row => !options.KnownLabels.ContainsKey(row)).Take(1))
        {
            throw new ArgumentException(Invariant($"Row {row} is in LabelledRows, but its label is not in KnownLabels. Add it there."), nameof(options));
        }

        SelectionOptions selection = SelectionOptions.Seeded(options.Selection, context) with { LabelledRows = [.. options.KnownLabels.Keys] };
        (_context, _pool, _options) = (context, pool, options with { Selection = selection });
        _labels = new(options.KnownLabels.Select(known => KeyValuePair.Create(known.Key, NumberColumn.CheckLabel(known.Value, known.Key))));
    }

    /// <summary>The rows chosen so far; null before the first round.</summary>
    public RowSelection? Selection { get; private set; }

    /// <summary>Every answer so far, by row. NaN marks a row that the source could not label.</summary>
    public IReadOnlyDictionary<long, double> Labels => _labels.AsReadOnly();

    /// <summary>The fit after the latest complete round. Null before one, and after loading until <see cref="RunAsync"/> is called.</summary>
    public LeastSquaresSolution? Solution { get; private set; }

    /// <summary>Whether there is a target, and the 95% bound of <see cref="Solution"/> is within it.</summary>
    public bool TargetMet => Solution?.ExcessLoss?.UpperBound <= _options.TargetExcessLoss;

    /// <summary>Runs, or resumes, until the target is met or the budget is spent. <see cref="TargetMet"/> says which.</summary>
    /// <param name="source">Asked for one batch at a time.</param>
    /// <param name="progress">Told after each batch and each fit.</param>
    /// <param name="cancellationToken">Stops the run.</param>
    public async Task<LeastSquaresSolution> RunAsync(LabelSource source, IProgress<LabellingProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        if (Interlocked.Exchange(ref _running, 1) == 1)
        {
            throw new InvalidOperationException("This run is already under way, and a second would buy the same labels again. Await the first.");
        }

        try
        {
            using var linked = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, _options.Selection.CancellationToken);
            using IDisposable watch = Cores.Watch(linked.Token);
            return await Task.Run(() => BuyInRoundsAsync(source, progress, linked.Token), linked.Token).ConfigureAwait(false);
        }
        finally
        {
            Volatile.Write(ref _running, 0);
        }
    }

    /// <summary>Writes the options, the selection and the labels, for <c>ml.Data.LoadLabellingRun</c>. It may be called while the run is under way.</summary>
    /// <param name="stream">Left open.</param>
    public void Save(Stream stream)
    {
        // Labels first: a selection read afterwards holds all their rows.
        KeyValuePair<long, double>[] labels = [.. _labels.ToArray().OrderBy(label => label.Key)];
        SelectionState? state = Selection?.State;
        StoredFormat.Run.Write(stream, writer =>
        {
            writer.Write(Array.ConvertAll(labels, label => label.Key));
            writer.Write(Array.ConvertAll(labels, label => label.Value));
            writer.Write(_options.Selection with { LabelledRows = [] });
            writer.Write(_options.TargetExcessLoss ?? 0);
            writer.Write(_options.BatchSize);
            writer.Write(state is not null);
            state?.Write(writer);
        });
    }

    /// <summary>Writes the run to a file, whole or not at all.</summary>
    /// <param name="path">Replaced if it exists.</param>
    public void Save(string path) => StoredFormat.WriteFile(path, Save);

    internal static LabellingRun Load(ContextLink context, IDataView pool, Stream stream, LabellingOptions? options)
    {
        var (labels, saved, state) = StoredFormat.Run.Read(stream, reader =>
        {
            long[] rows = reader.ReadRows(long.MaxValue);
            double[] values = reader.ReadList(reader.ReadDouble);
            reader.Require(values.Length == rows.Length);
            var stored = new LabellingOptions
            {
                Selection = reader.ReadOptions(long.MaxValue),
                TargetExcessLoss = reader.ReadFinite() is var target and not 0 ? target : null,
                BatchSize = reader.ReadInt32(),
            };
            return (rows.Zip(values).ToDictionary(), stored, reader.ReadBoolean() ? SelectionState.Read(reader) : null);
        });
        options ??= saved;
        foreach (var (row, label) in options.KnownLabels.Where(known => !labels.TryGetValue(known.Key, out double kept) || !kept.Equals(known.Value)).Take(1))
        {
            throw new ArgumentException(Invariant($"KnownLabels gives row {row} the label {label}, and the saved run does not. A run's known labels are fixed when it starts."), nameof(options));
        }

        using IDisposable watch = Cores.Watch(options.Selection.CancellationToken);
        SelectionOptions selection = saved.Selection with
        {
            Budget = options.Selection.Budget,
            Progress = options.Selection.Progress,
            CancellationToken = options.Selection.CancellationToken,
        };
        return new LabellingRun(context, pool, options with { Selection = selection, KnownLabels = labels })
        {
            Selection = state is null ? null : RowSelection.Load(context, pool, state, selection.Progress),
        };
    }

    private async Task<LeastSquaresSolution> BuyInRoundsAsync(LabelSource source, IProgress<LabellingProgress>? progress, CancellationToken token)
    {
        RowSelection selection = Selection ??= ChooseFirstRound();
        while (true)
        {
            long[] unanswered = [.. selection.RowIndices.Where(row => !_labels.ContainsKey(row))];
            foreach (long[] batch in unanswered.Chunk(_options.BatchSize))
            {
                token.ThrowIfCancellationRequested();
                Keep(batch, await source(Array.AsReadOnly(batch), token).ConfigureAwait(false));
                Report();
            }

            CheckSourceAnswers(unanswered);
            long chosen = selection.RowIndices.Count, most = MostLabels(selection);
            try
            {
                Solution = selection.Solve(Labels, 0, token);
            }
            catch (UndeterminedFitException) when (chosen < most)
            {
                Solution = null;
            }

            Report();
            if (Solution is not null && (TargetMet || chosen >= most))
            {
                return Solution;
            }

            Selection = selection = selection.Extend(LabelBudget.Rows(Draw.CheckSize(Math.Min(most, NextTotal(selection)))), token);
        }

        void Report() => progress?.Report(new(_labels.Count, selection.RowIndices.Count, Solution?.ExcessLoss));
    }

    private RowSelection ChooseFirstRound()
    {
        SelectionOptions options = _options.Selection;
        if (_options.TargetExcessLoss is not { } target)
        {
            return RowSelection.Choose(_context, _pool, options);
        }

        FactoredPool pool = RowSelection.Factor(_pool, options);
        HeldRows given = options.GivenRows(pool.Basis.Count);
        var plan = new LabelPlan(pool, given);
        _mostLabels = plan.LabelsIn(options.Budget);

        // A 95% bound seldom meets the target with fewer labels than the plan gives the mean, margin aside.
        long first = Math.Max(plan.LabelsFor(target) * 3 / 4, given.Rows.Length + (2 * Certificate.FewestLabels(plan.Rank)));
        return RowSelection.Draw(_context, pool, options with { Budget = LabelBudget.Rows(Draw.CheckSize(Math.Min(first, _mostLabels.Value))) }, given);
    }

    private long MostLabels(RowSelection selection)
    {
        SelectionOptions drawn = selection.State.Options;
        LabelBudget budget = _options.Selection.Budget;
        return drawn.Budget.Equals(budget)
            ? selection.RowIndices.Count
            : _mostLabels ??= budget.RowsIn(selection.PoolSize, selection.Rank) ?? new LabelPlan(selection.Pool, drawn.GivenRows(selection.PoolSize)).LabelsIn(budget);
    }

    // Small steps would give a noisy bound many chances to dip under the target, and large ones would overshoot.
    private long NextTotal(RowSelection selection)
    {
        long chosen = selection.RowIndices.Count;
        return _options.TargetExcessLoss is not { } target
            ? long.MaxValue
            : Math.Clamp((Solution is null ? null : selection.LabelsNeededFor(Solution, target)) ?? long.MaxValue, chosen + 1 + (chosen / 10), 2 * chosen);
    }

    // Otherwise a source that hides an outage behind NaN would use up the whole budget, for good.
    private void CheckSourceAnswers(long[] round)
    {
        if (round.Length >= FewestRowsToShowOutage && Array.TrueForAll(round, row => double.IsNaN(_labels[row])))
        {
            Array.ForEach(round, row => _labels.TryRemove(row, out _));
            throw new InvalidOperationException(Invariant(
                $"The label source returned NaN for all {round.Length:N0} rows of a round, so it seems to be failing. Mend it and call RunAsync again, which will ask for those rows again."));
        }
    }

    private void Keep(long[] batch, IReadOnlyList<double>? labels)
    {
        if (labels?.Count != batch.Length)
        {
            throw new InvalidOperationException(Invariant(
                $"The label source was asked for {batch.Length} rows and returned {labels?.Count ?? 0} labels. Return one for each row, in order, with NaN for a row that has none."));
        }

        // The good labels of a batch are kept before a bad one is refused.
        foreach (var (row, label) in batch.Zip(labels).OrderBy(answer => double.IsInfinity(answer.Second)))
        {
            _labels[row] = NumberColumn.CheckLabel(label, row);
        }
    }
}
