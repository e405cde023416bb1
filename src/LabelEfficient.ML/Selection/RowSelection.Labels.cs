using LabelEfficient.ML.Chosen;
using LabelEfficient.ML.Columns;
using LabelEfficient.ML.Common;
using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Reading;
using LabelEfficient.ML.Selection;
using LabelEfficient.ML.Solutions;
using LabelEfficient.ML.Waste;
using Microsoft.ML;

namespace LabelEfficient.ML;

// What a selection does once labels arrive.
public sealed partial class RowSelection
{
    /// <summary>Fits least squares on the chosen rows, reading each one's label from the pool once.</summary>
    /// <param name="labelColumnName">A Single or Double column of the pool. NaN marks a missing label.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    public LeastSquaresSolution Solve(string labelColumnName, double l2Regularization = 0, CancellationToken cancellationToken = default) =>
        Solve(labelColumnName, Plain(l2Regularization, cancellationToken));

    /// <summary>Fits on the chosen rows, reading each one's label from the pool once.</summary>
    /// <param name="labelColumnName">A Single or Double column of the pool. NaN marks a missing label.</param>
    /// <param name="options">The penalty, any assistance, and what to do about rows that no label covers.</param>
    public LeastSquaresSolution Solve(string labelColumnName, FitOptions options)
    {
        IDataView pool = _pool.Rows.View;
        var label = NumberColumn.Find(pool.Schema, Check.ColumnName(labelColumnName, nameof(labelColumnName)), NumberColumn.Label);
        FitReview review = BeginFit(_context, pool, State.Options, options, label);
        Cores cores = CoresFor(options.CancellationToken);
        return new SelectionFit(this, options, review).Solve(Pinned(cores).ReadLabels(label, cores));
    }

    /// <summary>Fits least squares on labels that came back by row number.</summary>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    public LeastSquaresSolution Solve(
        IReadOnlyDictionary<long, double> labels, double l2Regularization = 0, CancellationToken cancellationToken = default) =>
        Solve(labels, Plain(l2Regularization, cancellationToken));

    /// <summary>Fits on labels that came back by row number.</summary>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="options">The penalty, any assistance, and what to do about rows that no label covers.</param>
    public LeastSquaresSolution Solve(IReadOnlyDictionary<long, double> labels, FitOptions options) => Solve(labels, options, null);

    /// <summary>Turns labels that came back under your own key, in any order, into labels by row number.</summary>
    /// <param name="labels">A table with the key and label columns. Every key must belong to a chosen row.</param>
    /// <param name="keyColumnName">A text or whole-number column that the pool has too, unique among the chosen rows.</param>
    /// <param name="labelColumnName">A Single or Double column. A text loader reads a blank as 0 unless MissingRealsAsNaNs is set.</param>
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
    public IDataView WithLabels(IReadOnlyDictionary<long, double> labels, string labelColumnName = "Label") => new ChosenRowsView(
        Pinned(CoresFor(default)), WeightColumn, (Check.ColumnName(labelColumnName, nameof(labelColumnName)), Align(labels)));

    /// <summary>Estimates the total budget at which a fit's 95% bound would meet a target.</summary>
    /// <param name="solution">A fit on this selection.</param>
    /// <param name="excessLoss">The target.</param>
    /// <returns>This selection's size if the target is met, or null if the fit has no certificate.</returns>
    public long? LabelsNeededFor(LeastSquaresSolution solution, double excessLoss)
    {
        ArgumentNullException.ThrowIfNull(solution);
        LabelBudget.CheckExcessLoss(excessLoss);
        double[] weights = State.Draw.Weights;
        if (solution.ExcessLoss is not { } excess || excess.UpperBound <= excessLoss)
        {
            return solution.ExcessLoss is null ? null : weights.Length;
        }

        // The excess is in proportion to the drop odds w - 1, which missing labels have raised. Each chosen row
        // stands for w rows of the pool.
        double answered = (double)solution.LabelsUsed / weights.Length, shrink = excessLoss / excess.UpperBound;
        double needed = weights.Sum(weight => weight / (1 + (Math.Max(0, (weight / answered) - 1) * shrink)));
        return Math.Clamp((long)Math.Ceiling(needed), weights.Length, PoolSize);
    }

    /// <summary>Makes every check that needs no row, and warns of a pipeline that wastes labels before it can.</summary>
    internal static FitReview BeginFit(
        ContextLink context, IDataView pool, SelectionOptions selection, FitOptions options, NumberColumn? label)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.CheckFor(selection.Method);
        var features = FeatureColumn.Find(pool.Schema, selection.FeatureColumnName);
        NumberColumn[] estimates = EstimateColumns.Find(pool.Schema, options.EstimateColumnNames, label?.Column.Name);
        var review = new FitReview(context, features);
        if (label is not null)
        {
            string? waste = LabelWaste.Warning(pool, label.Column, [features.Column, .. estimates.Select(estimate => estimate.Column)]);
            review.Warn(FitWarningKind.WastedLabels, waste, [label.Column.Name]);
        }

        return review;
    }

    internal LeastSquaresSolution Solve(IReadOnlyDictionary<long, double> labels, FitOptions options, string? warning)
    {
        FitReview review = BeginFit(_context, _pool.Rows.View, State.Options, options, null);
        review.Warn(FitWarningKind.Other, warning);
        return new SelectionFit(this, options, review).Solve(Align(labels));
    }

    internal static FitOptions Plain(double l2Regularization, CancellationToken token) =>
        new() { L2Regularization = Check.Penalty(l2Regularization, nameof(l2Regularization)), CancellationToken = token };

    private double[] Align(IReadOnlyDictionary<long, double> labels) => Align(labels, State.Draw.Rows);

    internal static double[] Align(IReadOnlyDictionary<long, double> labels, long[] chosen)
    {
        ArgumentNullException.ThrowIfNull(labels);
        var aligned = new double[chosen.Length];
        Array.Fill(aligned, double.NaN);
        foreach (var (row, label) in labels)
        {
            int slot = Array.BinarySearch(chosen, row);
            if (slot < 0)
            {
                throw new ArgumentException(
                    Invariant($"There is a label for row {row}, which was not chosen. Rows count from 0; ")
                        + "to use a row that was labelled anyway, list it in SelectionOptions.LabelledRows.",
                    nameof(labels));
            }

            aligned[slot] = NumberColumn.CheckLabel(label, row);
        }

        return aligned;
    }
}
