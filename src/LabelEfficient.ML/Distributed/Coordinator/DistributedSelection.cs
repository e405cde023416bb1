using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Distributed;
using LabelEfficient.ML.Jobs;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML;

/// <summary>The rows of a <see cref="DistributedPool"/> that are worth labelling, as in <see cref="RowSelection"/>. Immutable.</summary>
public sealed class DistributedSelection
{
    private const string RowColumnName = "RowIndex";

    private readonly ContextLink _context;
    private readonly ShardDriver _driver;
    private readonly SummarizedPool _pool;
    private readonly SelectionState _state;
    private readonly ChosenRows _chosen;
    private readonly IFeatureRows _features;

    private DistributedSelection(
        ContextLink context, ShardDriver driver, SummarizedPool pool, SelectionState state, ChosenRows chosen, IFeatureRows features) =>
        (_context, _driver, _pool, _state, _chosen, _features) = (context, driver, pool, state, chosen, features);

    /// <inheritdoc cref="RowSelection.RowIndices"/>
    public IReadOnlyList<long> RowIndices => Array.AsReadOnly(_state.Draw.Rows);

    /// <inheritdoc cref="RowSelection.NewRowIndices"/>
    public IReadOnlyList<long> NewRowIndices => Array.AsReadOnly(_state.NewRows);

    /// <inheritdoc cref="RowSelection.Weights"/>
    public IReadOnlyList<double> Weights => Array.AsReadOnly(_state.Draw.Weights);

    /// <inheritdoc cref="RowSelection.PoolSize"/>
    public long PoolSize => _pool.Basis.Count;

    /// <inheritdoc cref="RowSelection.Rank"/>
    public int Rank => _pool.Basis.Rank;

    /// <inheritdoc cref="RowSelection.ExpectedExcessLoss"/>
    public double ExpectedExcessLoss => _state.Draw.ExpectedExcess;

    /// <summary>Fetches some columns of the chosen rows, after their positions (Int64, "RowIndex") and before their weights.</summary>
    /// <param name="columnNames">Columns of every shard: text, 32- or 64-bit numbers, Booleans or DateTimes.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="InvalidOperationException">A shard fails, has changed, or is featurized unlike the others.</exception>
    public Task<IDataView> GetRowsAsync(IReadOnlyList<string> columnNames, CancellationToken cancellationToken = default)
    {
        string[] asked = [.. Check.ColumnNames(columnNames, nameof(columnNames))];
        _state.Options.CheckWeightColumnIsFree(asked);
        if (asked.Contains(RowColumnName))
        {
            throw new ArgumentException(
                $"'{RowColumnName}' is the column of positions that the table always has. If the shards have one of their own, "
                + "give it another name with CopyColumns.",
                nameof(columnNames));
        }

        return DriverFor(cancellationToken).Start<IDataView>(driver =>
        {
            HeldColumn[] columns = asked.Length > 0 ? new ColumnsWork(_chosen, asked).Run(driver) : [];
            var rows = HeldColumn.Of(NumberDataViewType.Int64, RowIndices);
            var weights = HeldColumn.Of(NumberDataViewType.Single, ScaledWeights.Of(Weights));
            return new HeldTable([RowColumnName, .. asked, _state.Options.WeightColumnName], [rows, .. columns, weights], RowIndices.Count);
        });
    }

    /// <summary>Fits least squares on the chosen rows, whose labels are read where they lie. No other row's is read.</summary>
    /// <param name="labelColumnName">A Single, Double or Boolean column of every shard. NaN marks a missing label.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    /// <exception cref="InvalidOperationException">A shard fails, has changed, or is featurized unlike the others.</exception>
    public Task<LeastSquaresSolution> SolveAsync(
        string labelColumnName, double l2Regularization = 0, CancellationToken cancellationToken = default) =>
        SolveAsync(labelColumnName, FitOptions.Plain(l2Regularization, cancellationToken));

    /// <summary>Fits on the chosen rows, whose labels are read where they lie. No other row's is read.</summary>
    /// <param name="labelColumnName">A Single, Double or Boolean column of every shard. NaN marks a missing label.</param>
    /// <param name="options">As on one machine, apart from <see cref="FitOptions.GuessTrainer"/>, which is refused.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    /// <exception cref="InvalidOperationException">A shard fails, has changed, or is featurized unlike the others.</exception>
    public Task<LeastSquaresSolution> SolveAsync(string labelColumnName, FitOptions options) =>
        SolveAsync(KindFor(options), labelColumnName, options.CancellationToken);

    /// <summary>Fits on labels that came back by row number. Assistance, estimates and partial fits read the shards again.</summary>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="options">As on one machine, apart from <see cref="FitOptions.GuessTrainer"/>, which is refused.</param>
    /// <exception cref="ArgumentException">A label is for a row that was not chosen, or the options do not go together.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    /// <exception cref="InvalidOperationException">A shard fails, has changed, or is featurized unlike the others.</exception>
    public Task<LeastSquaresSolution> SolveAsync(IReadOnlyDictionary<long, double> labels, FitOptions options) =>
        SolveAsync(KindFor(options), labels, options.CancellationToken);

    /// <summary>Fits least squares on labels that came back by row number. It needs no shard.</summary>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="ArgumentException">A label is for a row that was not chosen, or the options do not go together.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    public LeastSquaresSolution Solve(
        IReadOnlyDictionary<long, double> labels, double l2Regularization = 0, CancellationToken cancellationToken = default) =>
        Fit(KindFor(FitOptions.Plain(l2Regularization, default)), _state.Align(labels), new UnreachedPool(), DriverFor(cancellationToken));

    /// <inheritdoc cref="RowSelection.SolveNonlinear(string, CancellationToken)"/>
    public Task<NonlinearSolution> SolveNonlinearAsync(string labelColumnName = "Label", CancellationToken cancellationToken = default) =>
        SolveAsync(new NonlinearKind(_driver.Progress), labelColumnName, cancellationToken);

    /// <inheritdoc cref="RowSelection.SolveNonlinear(IReadOnlyDictionary{long, double}, CancellationToken)"/>
    /// <remarks>It needs the shards only to name the rows of a category for which every label is missing.</remarks>
    public NonlinearSolution SolveNonlinear(IReadOnlyDictionary<long, double> labels, CancellationToken cancellationToken = default) =>
        SolveAsync(new NonlinearKind(_driver.Progress), labels, cancellationToken).GetAwaiter().GetResult();

    /// <inheritdoc cref="RowSelection.Extend(LabelBudget, CancellationToken)"/>
    public Task<DistributedSelection> ExtendAsync(LabelBudget budget, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(budget);
        SelectionOptions options = _state.Options with { Budget = budget, CancellationToken = cancellationToken };
        return DriverFor(cancellationToken).Start(driver => Draw(_context, driver, _pool, options, _state.Held(PoolSize)));
    }

    /// <summary>Writes the selection, without the pool's data, for <see cref="DistributedPool.LoadSelectionAsync"/>.</summary>
    /// <param name="stream">Left open.</param>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Save(Stream stream) => new SavedSelection(_pool.Shards, _state).Save(stream);

    /// <inheritdoc cref="RowSelection.Save(string)"/>
    public void Save(string path) => StoredFormat.WriteFile(path, Save);

    internal static DistributedSelection Open(ContextLink context, ShardDriver driver, SavedSelection saved)
    {
        SummarizedPool pool = saved.Open(driver);
        var (chosen, features) = new FeaturesWork(pool.Shape, saved.State.Draw.Rows).Run(driver);
        return new DistributedSelection(context, driver, pool, saved.State, chosen, features);
    }

    internal static DistributedSelection Draw(
        ContextLink context, ShardDriver driver, SummarizedPool pool, SelectionOptions options, HeldRows? earlier = null)
    {
        ShardedPool sharded = pool.With(options) with { Earlier = earlier };
        long[] held = sharded.Held.Rows;
        FeaturesWork.CheckSize(options.RowsIn(pool.Basis) ?? 0, sharded.Layout);
        SelectionState StateOf(Draw draw) => new(
            options, sharded.Layout, new(pool.Shards.Rows, 0), draw, Array.FindAll(draw.Rows, row => Array.BinarySearch(held, row) < 0));
        if (options.SizeColumnName is not null)
        {
            IEnumerable<PayloadReader> Run(PoolPass pass) => driver.Run(new PassWork(pool.Shape, pass), pass.Step, pool.Shards.Rows);
            Draw bySize = SizeDraw.Run(options, pool.Basis, sharded.Held, Run);
            var (rows, values) = new FeaturesWork(pool.Shape, bySize.Rows).Run(driver);
            return new DistributedSelection(context, driver, pool, StateOf(bySize), rows, values);
        }

        var contest = (ContestRound)new RoundWork(sharded, new ProfileRound()).Run(driver, "Measuring leverage");
        FeaturesWork.CheckSize(held.Length + contest.Design.NewRows, sharded.Layout);
        while (true)
        {
            var check = (CheckRound)new RoundWork(sharded, contest).Run(driver, "Choosing rows");
            Draw draw = check.Draw;
            var (chosen, features) = new FeaturesWork(pool.Shape, draw.Rows).Run(driver);
            Matrix gram = WhitenedGram.Of(features, sharded.Whitener, "Checking the rows", (block, i, _) => draw.Weights[block.First + i]);
            if (check.Judge(sharded, gram, chosen.Hashes) is not ContestRound again)
            {
                return new DistributedSelection(context, driver, pool, StateOf(draw), chosen, features);
            }

            contest = again;
        }
    }

    private IFitKind<LeastSquaresSolution> KindFor(FitOptions options) => options?.GuessTrainer is null
        ? options!.KindFor(_state.Options.Method)
        : throw new ArgumentException("GuessTrainer is code, which is never sent to a shard. Set Assisted instead.", nameof(options));

    private ShardDriver DriverFor(CancellationToken token) => _driver with { Token = token };

    private Task<T> SolveAsync<T>(IFitKind<T> kind, IReadOnlyDictionary<long, double> labels, CancellationToken token)
    {
        double[] aligned = _state.Align(labels);
        return DriverFor(token).Start(driver => Fit(kind, aligned, new ShardedFitPool(driver, _chosen), driver));
    }

    private Task<TSolution> SolveAsync<TSolution>(IFitKind<TSolution> kind, string labelColumnName, CancellationToken token)
    {
        Check.ColumnName(labelColumnName, nameof(labelColumnName));
        ColumnErrors.CheckLabelIsNotAmong(labelColumnName, kind.EstimateColumnNames, kind.GroupColumnName, _state.Options.SizeColumnName);
        kind.CheckSize(RowIndices.Count, _state.Layout);
        return DriverFor(token).Start(driver => BoughtLabels.Keeping(bought =>
        {
            var pool = new ShardedFitPool(driver, _chosen);
            pool.CheckBeforeBuying(kind);
            var review = new FitReview(_context, _pool.Features) { LabelColumnName = labelColumnName };
            return Fit(kind, new LabelsWork(_chosen, labelColumnName).Run(driver, review, bought.Add), pool, driver, review);
        }));
    }

    private T Fit<T>(IFitKind<T> kind, double[] labels, IFitPool pool, ShardDriver driver, FitReview? review = null) =>
        kind.Solve(_state.With(labels, _features.On(driver.Cores), _pool.Basis, pool), review ?? new FitReview(_context, _pool.Features));

    /// <summary>For the fits that promise to need no shard. They reach for the pool only to name rows that no label covers.</summary>
    private sealed class UnreachedPool : IFitPool
    {
        public IEnumerable<PayloadReader> Run(PoolPass pass) => [];

        public double[][] ReadChosen(IReadOnlyList<string> columnNames) => [];
    }
}
