using LabelEfficient.ML.Data;
using LabelEfficient.ML.Jobs;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Sampling;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// Buys labels from a <see cref="LabelSource"/> until the certificate meets a target or the budget ends. If the source
/// fails or the run is cancelled, every label bought is kept: call <see cref="RunAsync"/> again. With a
/// <see cref="LabellingOptions.CheckpointPath"/>, they outlast the process too.
/// </summary>
public sealed class LabellingRun
{
    private readonly IDataView _pool;
    private readonly LabellingOptions _options;
    private readonly IFitKind<LeastSquaresSolution> _kind;
    private readonly RoundPolicy _policy;
    private readonly Answers _answers;
    private readonly Checkpoint? _checkpoint;

    // Held from reading the answers to having them on disk, so that an older state never replaces a newer.
    private readonly object _saving = new();
    private int _running;
    private bool _hadGuessTrainer;
    private string?[] _notesOnLoading = [];

    private LabellingRun(ContextLink context, IDataView pool, LabellingOptions options, Answers answers)
    {
        ArgumentNullException.ThrowIfNull(pool);
        _kind = options.Fit.KindFor(options.Selection.Method);
        RowSelection.BeginFit(context, pool, options.Selection, _kind, null);
        if (options.HasTarget)
        {
            Designs.CheckBuildsOnHeldRows(options.Selection.Method);
            if (options.TargetExcessLoss is not null && (_kind is not ExactKind || options.Fit.L2Regularization > 0))
            {
                string message = "A ridge fit has no certificate to stop on. Leave TargetExcessLoss unset.";
                throw new ArgumentException(message, nameof(options));
            }
        }

        SelectionOptions selection = SelectionOptions.Seeded(options.Selection, context) with { LabelledRows = [.. answers.Labels.Keys] };
        (_pool, _options, _answers) = (pool, options with { Selection = selection }, answers);
        _policy = new RoundPolicy(context, _options);
        _checkpoint = options.CheckpointPath is { } path ? new Checkpoint(path) : null;
    }

    /// <summary>The rows chosen so far; null before the first round.</summary>
    public RowSelection? Selection { get; private set; }

    /// <summary>Every answer so far, by row. NaN marks a row that the source could not label.</summary>
    public IReadOnlyDictionary<long, double> Labels => _answers.Labels;

    /// <summary>The fit after the latest complete round. Null before one, and after loading until the run is resumed.</summary>
    public LeastSquaresSolution? Solution { get; private set; }

    /// <summary>Whether there is a target, and the 95% bound or range of <see cref="Solution"/> is within it.</summary>
    public bool TargetMet => _options.AreMetBy(Solution);

    private SavedRun Saved => new(_answers, _options, Selection?.State, IsCheckpoint: false)
    {
        HadGuessTrainer = _hadGuessTrainer || _options.Fit.GuessTrainer is not null,
    };

    /// <summary>The <see cref="Labels"/> of a saved run or a checkpoint, without its pool.</summary>
    /// <param name="path">The file. A run may be writing to it.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    public static IReadOnlyDictionary<long, double> ReadLabels(string path) => SavedRun.Read(path).Answers.Labels;

    /// <summary>The <see cref="Labels"/> of a saved run or a checkpoint, without its pool.</summary>
    /// <param name="stream">Left open.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    public static IReadOnlyDictionary<long, double> ReadLabels(Stream stream) => SavedRun.Read(stream).Answers.Labels;

    /// <summary>Runs, or resumes, until the target is met or the budget is spent. <see cref="TargetMet"/> says which.</summary>
    /// <remarks>It also stops if the rows that cannot be labelled are plainly not a random part, since no bound can then be had.</remarks>
    /// <param name="source">Asked for one batch at a time.</param>
    /// <param name="progress">Told after each batch and each fit.</param>
    /// <param name="cancellationToken">Stops the run.</param>
    /// <exception cref="InvalidOperationException">The run or its checkpoint is in use, or the source is failing.</exception>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    public async Task<LeastSquaresSolution> RunAsync(
        LabelSource source, IProgress<LabellingProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        Enter();
        try
        {
            using IDisposable? claim = _checkpoint?.Claim();
            _checkpoint?.CheckHoldsNoMoreThan(_answers);
            using var linked = CancellationTokenSource.CreateLinkedTokenSource(
                cancellationToken, _options.Selection.CancellationToken, _options.Fit.CancellationToken);
            return await Task.Run(() => BuyInRoundsAsync(source, progress, linked.Token), linked.Token).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            BoughtLabels.Send(error, Selection, Labels);
            throw;
        }
        finally
        {
            Volatile.Write(ref _running, 0);
        }
    }

    /// <summary>Forgets every NaN, so that the next <see cref="RunAsync"/> asks for those rows again. Returns how many they are.</summary>
    /// <exception cref="InvalidOperationException">The run is under way.</exception>
    public int AskAgainForMissing()
    {
        Enter();
        try
        {
            lock (_saving)
            {
                return _answers.ForgetMissing();
            }
        }
        finally
        {
            Volatile.Write(ref _running, 0);
        }
    }

    /// <summary>Writes the options, the selection and the labels, for <c>ml.Data.LoadLabellingRun</c>. The run may be under way.</summary>
    /// <param name="stream">Left open.</param>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(Stream stream)
    {
        lock (_saving)
        {
            Saved.Write(stream);
        }
    }

    /// <summary>Writes the run to a file, whole or not at all. Any thread may call: an older state never replaces a newer.</summary>
    /// <param name="path">Replaced if it exists.</param>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        lock (_saving)
        {
            if (_checkpoint?.IsAt(path) == true)
            {
                _checkpoint.CheckHoldsNoMoreThan(_answers);
                _checkpoint.Replace(Saved);
            }
            else
            {
                StoredFormat.WriteFile(path, Saved.Write);
            }
        }
    }

    internal static LabellingRun Create(ContextLink context, IDataView pool, LabellingOptions options)
    {
        foreach (long row in options.Selection.LabelledRows.Where(row => !options.KnownLabels.ContainsKey(row)).Take(1))
        {
            string message = Invariant($"Row {row} is in LabelledRows, but its label is not in KnownLabels. Add it there.");
            throw new ArgumentException(message, nameof(options));
        }

        var known = options.KnownLabels.Select(label => KeyValuePair.Create(label.Key, NumberColumn.CheckLabel(label.Value, label.Key)));
        SavedRun? saved = options.CheckpointPath is { } path && Checkpoint.Exists(path) ? SavedRun.Read(path) : null;
        return saved is null ? new LabellingRun(context, pool, options, new Answers(known, []))
            : saved.FixedOtherwise(options.Selection) is { } cause ? throw new ArgumentException(
                $"{cause} Resume it with those settings; or start a run at a new CheckpointPath, with LabellingRun.ReadLabels of "
                    + "this one as its KnownLabels.",
                nameof(options))
            : Load(context, pool, saved, options);
    }

    internal static LabellingRun Load(ContextLink context, IDataView pool, SavedRun saved, LabellingOptions? options)
    {
        options ??= saved.Options;
        foreach (var (row, label) in options.KnownLabels)
        {
            if (!saved.Answers.Labels.TryGetValue(row, out double kept) || !kept.Equals(label))
            {
                throw new ArgumentException(
                    Invariant($"KnownLabels gives row {row} the label {label}, and the saved run does not. ")
                        + "A run's known labels are fixed when it starts: leave the others out, or start a new run with them all.",
                    nameof(options));
            }
        }

        SelectionOptions selection = saved.Options.Selection.ReadingAs(options.Selection) with { Budget = options.Selection.Budget };
        var run = new LabellingRun(context, pool, options with { Selection = selection }, saved.Answers);
        run._hadGuessTrainer = saved.HadGuessTrainer;
        run._notesOnLoading =
        [
            saved.FixedOtherwise(options.Selection) is { } cause ? $"{cause} It goes on as it began." : null,
            !saved.HadGuessTrainer || options.Fit.GuessTrainer is not null ? null
                : $"The saved run had a GuessTrainer, which cannot be saved, so {(options.Fit.Assisted ? "our own" : "no")} guess "
                    + "stands in for it. To go on with yours, load the run with options that set it.",
        ];
        Array.ForEach([.. run._notesOnLoading.OfType<string>()], context.Warn);
        if (saved.Selection is { } stored)
        {
            SelectionState state = stored with { Options = stored.Options.ReadingAs(selection) };
            FactoredPool factored = state.Open(pool, state.Options);
            bool hasGrown = factored.Basis.Count > state.Fingerprint.Count;
            run.Selection = hasGrown ? run._policy.OverGrownPool(factored, state) : RowSelection.Load(context, factored, state);
        }

        return run;
    }

    private void Enter()
    {
        if (Interlocked.Exchange(ref _running, 1) == 1)
        {
            throw new InvalidOperationException("This run is already under way, and a second would buy the same labels again. Await it.");
        }
    }

    private async Task<LeastSquaresSolution> BuyInRoundsAsync(
        LabelSource source, IProgress<LabellingProgress>? progress, CancellationToken token)
    {
        Persist(_answers.ForgetDoubted);
        RowSelection first = Selection ?? _policy.First(_pool, token);
        first.CheckBeforeBuying(_kind, token);
        for (RowSelection selection = first; ; selection = _policy.Next(selection, Solution, token))
        {
            Persist(() => Selection = selection);
            long[] unanswered = _policy.Unanswered(selection, Labels, token);
            long rowsLeft = unanswered.Length;
            foreach (long[] batch in unanswered.Chunk(_options.BatchSize))
            {
                token.ThrowIfCancellationRequested();
                Array.Sort(batch);
                Keep(batch, await source(Array.AsReadOnly(batch), token).ConfigureAwait(false));
                StopIfOutage(rowsLeft -= batch.Length, selection);
                Report();
            }

            bool canExtend = _policy.CanExtend(selection, token);
            try
            {
                Solution = selection.Solve(_kind, Labels, token, [.. _notesOnLoading, DoubtWarning()]);
            }
            catch (UndeterminedFitException exception) when (canExtend && !exception.IsFinal)
            {
                Solution = null;
            }

            Report();
            if (Solution is not null && (!canExtend || _policy.IsSettled(Solution)))
            {
                Persist();
                return Solution;
            }
        }

        void Report() => progress?.Report(new(Labels.Count, Selection!.RowIndices.Count, Solution?.ExcessLoss));
    }

    private void Persist(Action? change = null)
    {
        lock (_saving)
        {
            change?.Invoke();
            _checkpoint?.Replace(Saved);
        }
    }

    private void Keep(long[] batch, IReadOnlyList<double>? labels)
    {
        if (labels?.Count != batch.Length)
        {
            throw new InvalidOperationException(Invariant(
                $"The label source was asked for {batch.Length} rows and returned {labels?.Count ?? 0} labels. "
                + $"Return one for each row, in order, with NaN for a row that has none."));
        }

        // The good labels of a batch are kept before a bad one is refused.
        long[] rows = [.. batch.Where((_, i) => !double.IsInfinity(labels[i]))];
        double[] good = [.. labels.Where(label => !double.IsInfinity(label))];
        lock (_saving)
        {
            _answers.Record(rows, good);
            _checkpoint?.Append(rows, good);
        }

        for (int i = 0; i < batch.Length; i++)
        {
            NumberColumn.CheckLabel(labels[i], batch[i]);
        }
    }

    private void StopIfOutage(long rowsLeft, RowSelection selection)
    {
        if (_answers.ShowOutage(rowsLeft, selection.RowIndices.Count))
        {
            int streak = _answers.StreakLength;
            Persist(_answers.ForgetOutage);
            throw new InvalidOperationException(Invariant(
                $"The label source returned NaN for all of the last {streak:N0} rows, so it seems to be failing. Mend it and call "
                + $"RunAsync again, which will ask for those rows again. To fit on the labels so far, call Selection.Solve(Labels)."));
        }
    }

    private string? DoubtWarning() => _answers.Doubted.Count == 0 ? null : Invariant(
        $"The source returned NaN for {_answers.Doubted.Count:N0} rows in whole batches, which may have been an outage. "
        + $"RunAsync will ask for them once more if it is called again.");
}
