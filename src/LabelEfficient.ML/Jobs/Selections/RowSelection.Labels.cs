using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Jobs;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML;

// What a selection does once labels arrive.
public sealed partial class RowSelection
{
    /// <summary>Whether labels have been put to these rows by hand, so that a select step cannot take it that no model exists.</summary>
    internal bool MayHaveModel { get; private set; }

    /// <summary>Fits least squares on the chosen rows, reading each one's label from the pool once.</summary>
    /// <param name="labelColumnName">A Single, Double or Boolean column of the pool. NaN marks a missing label.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public LeastSquaresSolution Solve(string labelColumnName, double l2Regularization = 0, CancellationToken cancellationToken = default) =>
        Solve(labelColumnName, FitOptions.Plain(l2Regularization, cancellationToken));

    /// <summary>Fits on the chosen rows, reading each one's label from the pool once.</summary>
    /// <param name="labelColumnName">A Single, Double or Boolean column of the pool. NaN marks a missing label.</param>
    /// <param name="options">The penalty, any assistance, and what to do about rows that no label covers.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public LeastSquaresSolution Solve(string labelColumnName, FitOptions options) =>
        Solve(options.KindFor(State.Options.Method), labelColumnName, options.CancellationToken);

    /// <summary>Fits least squares on labels that came back by row number.</summary>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="ArgumentException">A label is for a row that was not chosen, or the options do not go together.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public LeastSquaresSolution Solve(
        IReadOnlyDictionary<long, double> labels, double l2Regularization = 0, CancellationToken cancellationToken = default) =>
        Solve(labels, FitOptions.Plain(l2Regularization, cancellationToken));

    /// <summary>Fits on labels that came back by row number.</summary>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="options">The penalty, any assistance, and what to do about rows that no label covers.</param>
    /// <exception cref="ArgumentException">A label is for a row that was not chosen, or the options do not go together.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    /// <exception cref="PoolChangedException">The pool is not the one that the rows were chosen from.</exception>
    public LeastSquaresSolution Solve(IReadOnlyDictionary<long, double> labels, FitOptions options) =>
        Solve(options.KindFor(State.Options.Method), labels, options.CancellationToken);

    /// <summary>Fits the nonlinear model on the chosen rows, reading each one's label from the pool once.</summary>
    /// <param name="labelColumnName">A Single, Double or Boolean column of the pool. NaN marks a missing label.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="ArgumentException">The column is missing or of the wrong type.</exception>
    /// <exception cref="UndeterminedFitException">Fewer than three of the chosen rows have labels.</exception>
    public NonlinearSolution SolveNonlinear(string labelColumnName = "Label", CancellationToken cancellationToken = default) =>
        Solve(new NonlinearKind(State.Options.Progress), labelColumnName, cancellationToken);

    /// <summary>Fits the nonlinear model on labels that came back by row number.</summary>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="ArgumentException">A label is for a row that was not chosen.</exception>
    /// <exception cref="UndeterminedFitException">Fewer than three of the chosen rows have labels.</exception>
    public NonlinearSolution SolveNonlinear(IReadOnlyDictionary<long, double> labels, CancellationToken cancellationToken = default) =>
        Solve(new NonlinearKind(State.Options.Progress), labels, cancellationToken);

    /// <summary>Fits the nonlinear model on the chosen rows and their weights, with other features than they were chosen by.</summary>
    /// <param name="pool">The same rows in the same order, with a feature column of the same name. Only their number is checked.</param>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="ArgumentException">The feature column is missing, or a label is for a row that was not chosen.</exception>
    /// <exception cref="PoolChangedException">The pool has another number of rows.</exception>
    /// <exception cref="UndeterminedFitException">Fewer than three of the chosen rows have labels.</exception>
    public NonlinearSolution SolveNonlinearOn(
        IDataView pool, IReadOnlyDictionary<long, double> labels, CancellationToken cancellationToken = default)
    {
        FactoredPool other = (State.Options with { CancellationToken = cancellationToken }).Factor(pool);
        using Spool? spool = other.Rows.Spool;
        if (other.Basis.Count != PoolSize)
        {
            throw new PoolChangedException(Invariant(
                $"The rows were chosen from {PoolSize:N0}, and this pool has {other.Basis.Count:N0}. "
                + $"Give the same rows in the same order."));
        }

        SelectionState state = State with { Layout = other.Rows.Layout, Fingerprint = other.Rows.Identity.Fingerprint!.Value };
        return new RowSelection(_context, other, state, null).SolveNonlinear(labels, cancellationToken);
    }

    /// <summary>Turns labels that came back under your own key, in any order, into labels by row number.</summary>
    /// <param name="labels">A table with the key and label columns. Every key must belong to a chosen row.</param>
    /// <param name="keyColumnName">A text or whole-number column that the pool has too, unique among the chosen rows.</param>
    /// <param name="labelColumnName">Numbers or Booleans. A text loader reads a blank as 0 unless MissingRealsAsNaNs is set.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="InvalidOperationException">A key is repeated, or belongs to no chosen row.</exception>
    public IReadOnlyDictionary<long, double> JoinLabels(IDataView labels, string keyColumnName, string labelColumnName = "Label")
    {
        ArgumentNullException.ThrowIfNull(labels);
        Check.ColumnName(keyColumnName, nameof(keyColumnName));
        Check.ColumnName(labelColumnName, nameof(labelColumnName));
        return KeyJoin.Join(Pinned(CoresFor(default)), labels, keyColumnName, labelColumnName);
    }

    /// <summary><see cref="Rows"/> with a Single label column added, for other trainers. A missing label is NaN.</summary>
    /// <param name="labels">Labels by position in the pool.</param>
    /// <param name="labelColumnName">The column to add.</param>
    /// <exception cref="ArgumentException">A label is for a row that was not chosen, or the options do not go together.</exception>
    public IDataView WithLabels(IReadOnlyDictionary<long, double> labels, string labelColumnName = "Label") => ByHand(new(
        Pinned(CoresFor(default)), WeightColumn, (Check.ColumnName(labelColumnName, nameof(labelColumnName)), State.Align(labels))));

    /// <summary>Estimates the total budget at which a fit's 95% bound would meet a target.</summary>
    /// <param name="solution">A fit on this selection.</param>
    /// <param name="excessLoss">The target.</param>
    /// <returns>This selection's size if the target is met, or null if the fit has no certificate.</returns>
    /// <exception cref="ArgumentOutOfRangeException">The value is out of range.</exception>
    public long? LabelsNeededFor(LeastSquaresSolution solution, double excessLoss)
    {
        ArgumentNullException.ThrowIfNull(solution);
        LabelBudget.CheckExcessLoss(excessLoss);
        double[] weights = State.Draw.Weights;
        if (solution.ExcessLoss is not { } excess || excess.UpperBound <= excessLoss)
        {
            return solution.ExcessLoss is null ? null : weights.Length;
        }

        // The excess is in proportion to w - 1, the odds that a row of weight w has no label, which missing labels raise. Each chosen
        // row stands for w rows of the pool.
        double answered = (double)solution.LabelsUsed / weights.Length, shrink = excessLoss / excess.UpperBound;
        double needed = weights.Sum(weight => weight / (1 + (Math.Max(0, (weight / answered) - 1) * shrink)));
        return Math.Clamp((long)Math.Ceiling(needed), weights.Length, PoolSize);
    }

    /// <summary>Estimates the root mean squared error that a fit would have at a larger total budget.</summary>
    /// <param name="solution">A fit on this selection.</param>
    /// <param name="labels">The total. From the pool's size on, it gives the error of the fit on every label.</param>
    /// <returns>Null if the fit has no certificate or no error.</returns>
    public double? ExpectedErrorAt(LeastSquaresSolution solution, long labels)
    {
        ArgumentNullException.ThrowIfNull(solution);

        // The excess is roughly in proportion to 1/m - 1/n, for m labels of n rows.
        double now = (1.0 / solution.LabelsUsed) - (1.0 / PoolSize), then = (1.0 / Math.Max(1, labels)) - (1.0 / PoolSize);
        double left = now > 0 ? Math.Clamp(then / now, 0, 1) : 1;
        return solution.ExcessLoss is { Estimate: var excess }
            ? solution.RootMeanSquaredError * Math.Sqrt((1 + (left * excess)) / (1 + excess))
            : null;
    }

    /// <summary>Makes every check that needs no row, and warns of a pipeline that wastes labels before it can.</summary>
    internal static FitReview BeginFit<TSolution>(
        ContextLink context, IDataView pool, SelectionOptions selection, IFitKind<TSolution> kind, NumberColumn? label)
    {
        var features = FeatureColumn.Find(pool.Schema, selection.FeatureColumnName);
        NumberColumn[] estimates = EstimateColumns.Find(pool.Schema, kind.EstimateColumnNames, label?.Column.Name);
        ColumnErrors.CheckLabelIsNotAmong(label?.Column.Name, group: kind.GroupColumnName, size: selection.SizeColumnName);
        DataViewSchema.Column[] groups = kind.GroupColumnName is { } name ? [new GroupColumn(name).Find(pool.Schema)] : [];
        var review = new FitReview(context, features) { LabelColumnName = label?.Column.Name };
        if (label is not null)
        {
            string? waste = LabelWaste.Warning(pool, label.Column, [features.Column, .. estimates.Select(one => one.Column), .. groups]);
            review.Warn(FitWarningKind.WastedLabels, waste, [label.Column.Name]);
        }

        return review;
    }

    internal TSolution Solve<TSolution>(IFitKind<TSolution> kind, string labelColumnName, CancellationToken token)
    {
        IDataView pool = _pool.Rows.View;
        var label = NumberColumn.Find(pool.Schema, Check.ColumnName(labelColumnName, nameof(labelColumnName)), NumberColumn.Label);
        FitReview review = BeginFit(_context, pool, State.Options, kind, label);
        CheckBeforeBuying(kind, token);
        return BoughtLabels.Keeping(bought => Solve(kind, ReadLabels(label, bought, token), review, token));
    }

    /// <summary>Makes every check that needs rows but no label.</summary>
    internal void CheckBeforeBuying<TSolution>(IFitKind<TSolution> kind, CancellationToken token)
    {
        kind.CheckSize(RowIndices.Count, State.Layout);
        NumberColumn[] estimates = EstimateColumns.Find(_pool.Rows.View.Schema, kind.EstimateColumnNames);
        if (estimates.Length == 0)
        {
            return;
        }

        using DataViewRowCursor cursor = Cursors.OpenLazy(_pool.Rows.View, estimates.Select(estimate => estimate.Column));
        Func<double>[] readers = Array.ConvertAll(estimates, estimate => estimate.Reader(cursor));
        for (long row = 0; cursor.MoveNext(); row++)
        {
            token.ThrowIfCancellationRequested();
            for (int k = 0; k < estimates.Length; k++)
            {
                estimates[k].CheckValue(readers[k](), row);
            }
        }
    }

    internal double[] ReadLabels(NumberColumn label, BoughtLabels bought, CancellationToken token)
    {
        bought.Selection = this;
        return Pinned(CoresFor(token)).ReadLabels(label, CoresFor(token), bought.Add);
    }

    internal TSolution Solve<TSolution>(
        IFitKind<TSolution> kind, IReadOnlyDictionary<long, double> labels, CancellationToken token, params string?[] warnings)
    {
        FitReview review = BeginFit(_context, _pool.Rows.View, State.Options, kind, null);
        Array.ForEach(warnings, warning => review.Warn(FitWarningKind.Other, warning));
        return Solve(kind, State.Align(labels), review, token);
    }

    internal TSolution Solve<TSolution>(IFitKind<TSolution> kind, double[] labels, FitReview review, CancellationToken token)
    {
        Cores cores = CoresFor(token);
        MayHaveModel = true;
        return kind.Solve(State.With(labels, ChosenFeatures(cores), _pool.Basis, new LocalPool(this, cores)), review);
    }

    private ChosenRowsView ByHand(ChosenRowsView view)
    {
        view.Opened += _ => MayHaveModel = true;
        return view;
    }

    private sealed class LocalPool(RowSelection selection, Cores cores) : IFitPool
    {
        private readonly DataViewRows _rows = selection._pool.On(cores).Rows;

        public IEnumerable<PayloadReader> Run(PoolPass pass) => [pass.RunOn(pass.Beside(_rows))];

        public IFitPool With(CancellationToken token) => new LocalPool(selection, selection.CoresFor(token));

        public double[][] ReadChosen(IReadOnlyList<string> columnNames) =>
            selection.Pinned(cores).Read(EstimateColumns.Find(_rows.View.Schema, columnNames), cores);

        public string[][]? ReadChosenTexts() => selection.Pinned(cores).ReadTexts(cores);
    }
}
