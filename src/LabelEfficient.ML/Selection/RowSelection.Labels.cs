using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;
using Microsoft.ML;

namespace LabelEfficient.ML;

// What a selection does once labels arrive.
public sealed partial class RowSelection
{
    /// <summary>Fits least squares on the chosen rows, reading each one's label from the pool once.</summary>
    /// <param name="labelColumnName">A Single or Double column of the pool. NaN marks a missing label.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    public LeastSquaresSolution Solve(string labelColumnName, double l2Regularization = 0, CancellationToken cancellationToken = default)
    {
        LeastSquaresTrainer.CheckRidge(l2Regularization, nameof(l2Regularization));
        var label = NumberColumn.Find(_pool.Rows.View.Schema, ColumnErrors.CheckName(labelColumnName, nameof(labelColumnName)), NumberColumn.Label);
        using IDisposable watch = Cores.Watch(cancellationToken);
        return Solve(_pinned.Value.ReadLabels(label), l2Regularization);
    }

    /// <summary>Fits least squares on labels that came back by row number.</summary>
    /// <param name="labels">Labels by position in the pool. A chosen row that is absent or NaN is reported and left out.</param>
    /// <param name="l2Regularization">λ in the ridge penalty λ‖w‖², on the scale of the whole pool's squared error.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    public LeastSquaresSolution Solve(IReadOnlyDictionary<long, double> labels, double l2Regularization = 0, CancellationToken cancellationToken = default)
    {
        LeastSquaresTrainer.CheckRidge(l2Regularization, nameof(l2Regularization));
        using IDisposable watch = Cores.Watch(cancellationToken);
        return Solve(Align(labels), l2Regularization);
    }

    /// <summary>Turns labels that came back under your own key, in any order, into labels by row number.</summary>
    /// <param name="labels">A table with the key and label columns. Every key must belong to a chosen row.</param>
    /// <param name="keyColumnName">A text or whole-number column that the pool has too, unique among the chosen rows.</param>
    /// <param name="labelColumnName">A Single or Double column. Load blanks as NaN: a text loader reads them as 0 unless MissingRealsAsNaNs is set.</param>
    public IReadOnlyDictionary<long, double> JoinLabels(IDataView labels, string keyColumnName, string labelColumnName = "Label")
    {
        ArgumentNullException.ThrowIfNull(labels);
        return KeyJoin.Join(
            _pinned.Value, labels, ColumnErrors.CheckName(keyColumnName, nameof(keyColumnName)), ColumnErrors.CheckName(labelColumnName, nameof(labelColumnName)));
    }

    /// <summary><see cref="Rows"/> with a Single label column added, for other trainers. A missing label is NaN.</summary>
    /// <param name="labels">Labels by position in the pool.</param>
    /// <param name="labelColumnName">The column to add.</param>
    public IDataView WithLabels(IReadOnlyDictionary<long, double> labels, string labelColumnName = "Label") => new ChosenRowsView(
        _pinned.Value, WeightColumn, (ColumnErrors.CheckName(labelColumnName, nameof(labelColumnName)), Align(labels)));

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

    private double[] Align(IReadOnlyDictionary<long, double> labels)
    {
        ArgumentNullException.ThrowIfNull(labels);
        var aligned = new double[State.Draw.Rows.Length];
        Array.Fill(aligned, double.NaN);
        foreach (var (row, label) in labels)
        {
            int slot = Array.BinarySearch(State.Draw.Rows, row);
            if (slot < 0)
            {
                throw new ArgumentException(
                    Invariant($"There is a label for row {row}, which was not chosen. Rows count from 0; to use a row that was labelled anyway, list it in SelectionOptions.LabelledRows."),
                    nameof(labels));
            }

            aligned[slot] = NumberColumn.CheckLabel(label, row);
        }

        return aligned;
    }

    private LeastSquaresSolution Solve(double[] labels, double ridge)
    {
        double answered = (double)labels.Count(label => !double.IsNaN(label)) / labels.Length;
        var solver = Solver.OnPoolBasis(new RememberedLabels(_features.Value, labels, State.Draw.Weights), _pool.Basis, ridge * answered);

        // A draw with no excess to expect took every row that matters, whatever its method.
        SelectionMethod method = ExpectedExcessLoss == 0 ? SelectionMethod.Uniform : State.Options.Method;

        // The sandwich needs weights that are inverse probabilities, and the other methods fit unweighted.
        var (uncertainty, excess) = method is SelectionMethod.Pivotal or SelectionMethod.Uniform or SelectionMethod.Leverage
            ? Certificate.Of(solver, method)
            : (Uncertainty.Classical(solver), null);
        return new LeastSquaresSolution(_context, _pool.Rows.Column, solver.Fit, uncertainty, excess, FewDrawnWarning());
    }

    private string? FewDrawnWarning()
    {
        int given = State.Options.LabelledRows.Count, drawn = State.Draw.Rows.Length - given;
        return given > drawn && drawn < Certificate.FewestLabels(Rank) && State.Draw.Rows.Length < PoolSize
            ? Invariant($"The rows labelled beforehand ({given:N0}) stand only for themselves, so the fit rests on the few that were drawn ({drawn:N0}). Raise the budget; or, if the earlier rows were picked at random, fit them with LeastSquares.")
            : null;
    }
}
