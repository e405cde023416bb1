using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Distributed;

namespace LabelEfficient.ML;

/// <summary>
/// A pool whose shards lie on other machines, with the operations of one on this machine. The pool is the shards laid
/// end to end, and rows count through them from 0. Rows are chosen by <see cref="SelectionMethod.Pivotal"/>.
/// </summary>
/// <remarks>Each pass reads the shards again, so <see cref="PoolOptions.Spool"/> has no part in it.</remarks>
public sealed class DistributedPool : IAsyncDisposable
{
    private readonly ContextLink _context;
    private readonly IShardEngine _engine;

    internal DistributedPool(ContextLink context, IShardEngine engine) => (_context, _engine) = engine.ShardNames.Count > 0
        ? (context, engine)
        : throw new ArgumentException("There are no shards. Name at least one.", nameof(engine));

    /// <summary>Says what each budget would give, in two passes that read no label.</summary>
    /// <param name="options">The features, and any rows that have labels already. The budget has no part in a plan.</param>
    /// <exception cref="InvalidOperationException">A shard fails, has changed, or is featurized unlike the others.</exception>
    public Task<LabelPlan> PlanLabelsAsync(SelectionOptions? options = null)
    {
        options = CheckMethod(options ?? new()) with { Seed = 0 };
        return DriverFor(options).Start(driver =>
        {
            SummarizedPool pool = SummaryWork.Run(driver, options);
            return new LabelPlan(pool.Basis, options.GivenRows(pool.Shards.Rows), new OddsWork(pool.With(options)).Run(driver));
        });
    }

    /// <summary>Chooses the rows to label, in four passes that read no label, with the probabilities that one machine gives.</summary>
    /// <param name="options">The budget, for the whole pool. The chosen rows' features come to this machine, up to 1 GB.</param>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    /// <exception cref="InvalidOperationException">A shard fails, has changed, or is featurized unlike the others.</exception>
    public Task<DistributedSelection> SelectRowsToLabelAsync(SelectionOptions? options = null)
    {
        options = CheckMethod(SelectionOptions.Seeded(options, _context));
        return DriverFor(options).Start(driver => DistributedSelection.Draw(_context, driver, SummaryWork.Run(driver, options), options));
    }

    /// <summary>Reads what <see cref="DistributedSelection.Save(Stream)"/> wrote, and checks that the shards have not changed.</summary>
    /// <param name="stream">Left open.</param>
    /// <param name="progress">Told of each pass, now and later.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="InvalidDataException">What is read is of another kind, damaged, or of a newer version.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public Task<DistributedSelection> LoadSelectionAsync(
        Stream stream, IProgress<PassProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        var saved = SavedSelection.Load(stream);
        return new ShardDriver(_engine, progress, cancellationToken).Start(driver => DistributedSelection.Open(_context, driver, saved));
    }

    /// <summary>Fits least squares on every label, in one pass. No row leaves its shard, so none is named as a suspect.</summary>
    /// <param name="labelColumnName">A Single, Double or Boolean column of every shard. NaN marks a missing label.</param>
    /// <param name="exampleWeightColumnName">A column of weights that say how precise each label is; if unset, 1 throughout.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², against the sum of squared errors.</param>
    /// <param name="options">The features, progress and cancellation.</param>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    /// <exception cref="InvalidOperationException">A shard fails, has changed, or is featurized unlike the others.</exception>
    public Task<LeastSquaresSolution> LeastSquaresAsync(
        string labelColumnName = "Label", string? exampleWeightColumnName = null, double l2Regularization = 0, PoolOptions? options = null)
    {
        options ??= new();
        double penalty = Check.Penalty(l2Regularization, nameof(l2Regularization));
        string label = Check.ColumnName(labelColumnName, nameof(labelColumnName));
        var work = new LeastSquaresWork(options.FeatureColumnName, options.FitIntercept, label, exampleWeightColumnName);
        return DriverFor(options).Start(driver => work.Solve(driver, _context, penalty));
    }

    /// <summary>Disposes of the engine, which frees whatever the shards' machines keep for this pool.</summary>
    public ValueTask DisposeAsync() => _engine.DisposeAsync();

    private static SelectionOptions CheckMethod(SelectionOptions options) => options.Method == SelectionMethod.Pivotal
        ? options
        : throw new ArgumentException($"Only Pivotal runs shard by shard, not {options.Method}. Leave Method unset.", nameof(options));

    private ShardDriver DriverFor(PoolOptions options) => new(_engine, options.Progress, options.CancellationToken);
}
