using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;
using LabelEfficient.ML.Sampling;
using Microsoft.ML;

namespace LabelEfficient.ML.Analysis;

internal readonly record struct Outcome(int Labels, double Excess, double? HeldOutSquaredError);

/// <summary>
/// Labelled data, factored once and held whitened. A draw's fit differs from the all-labels fit by the fit to that
/// one's residuals, and in a whitened basis the squared length of the difference is the added loss.
/// </summary>
internal sealed class Replay
{
    private const long MostValues = 1 << 27;

    private readonly Matrix _whitened;
    private readonly double[] _residuals;
    private readonly long[] _poolRows;
    private readonly long[] _heldOutRows;
    private readonly double _loss;

    private Replay(Matrix values, double[] labels, DataViewRows source, long[] heldOutRows)
    {
        (_heldOutRows, _poolRows) = (heldOutRows, Draw.Except(labels.Length, heldOutRows));
        double[] poolLabels = Array.ConvertAll(_poolRows, row => labels[row]);
        var pool = new MemoryRows(values, source.Layout, source.Shift, _poolRows);
        LinearFit fit = Solver.OnOwnBasis(new RememberedLabels(pool, poolLabels, Draw.Unweighted(_poolRows, 0).Weights), 0).Fit;
        int rank = FactoredPool.CheckRank(fit.Basis).Rank;
        _loss = fit.Loss > 1e-24 * fit.Labels.Squares
            ? fit.Loss
            : throw new InvalidOperationException("The labels are exactly linear in the features, so every method fits them exactly and excess loss is not defined. Check that the label is not among the features, and that there are more rows than features.");
        _residuals = [.. labels.Select((label, row) => label - Vectors.Dot(values.PaddedRow(row), fit.Coefficients))];
        _whitened = Product.Of(values, fit.Basis.MinimumNormWhitener);
        var rows = new MemoryRows(_whitened, new RowLayout(rank, false, true), new double[rank], _poolRows);
        Pool = new WhitenedPool(rows, new LinearMap(Matrix.Identity(rank)), _poolRows.Length);
    }

    public WhitenedPool Pool { get; }

    public double? AllLabelsHeldOutError => HeldOutSquaredError(new double[_whitened.PaddedColumns]) is { } squared ? Math.Sqrt(squared) : null;

    public static Replay Load(IDataView data, LearningCurveOptions options, SplitMix random)
    {
        var features = DataViewRows.Of(data, options);
        var rows = new LabelledDataRows(features, NumberColumn.Find(data.Schema, options.LabelColumnName, NumberColumn.Label), null) { Complete = true };
        long count = data.GetRowCount() ?? features.ScanInOrder("Counting the rows", _ => { });
        if (count * rows.Layout.Width > MostValues)
        {
            throw new InvalidOperationException(Invariant(
                $"A learning curve holds its data in memory, and {count:N0} rows of {rows.Layout.Width} columns are past the limit of {MostValues:N0} values. Pass a random sample of the rows."));
        }

        var values = new Matrix((int)count, rows.Layout.Width);
        var labels = new double[count];
        rows.ScanInOrder("Reading the rows", block =>
        {
            rows.Labels(block)[..block.Count].CopyTo(labels.AsSpan((int)block.First));
            block.Densify().CopyTo(values.RowRange((int)block.First, block.Count));
        });
        return new Replay(values, labels, features, random.NextSubset(count, (int)(options.HeldOutFraction * count)));
    }

    public Outcome[] Run(SelectionMethod method, LabelBudget budget, int repetitions, SplitMix random)
    {
        if (budget.RowsIn(Pool.Count, Pool.Rank) == Pool.Count)
        {
            return [new Outcome(_poolRows.Length, 0, HeldOutSquaredError(new double[_whitened.PaddedColumns]))];
        }

        Sampler sampler = Designs.Prepare(method, Pool, budget, HeldRows.None, random.Fork(0), replay: true);
        var outcomes = new Outcome[repetitions];
        Cores.For(repetitions, repetition =>
        {
            using IDisposable alone = Cores.Use(1);
            SplitMix draws = random.Fork(1 + repetition);
            outcomes[repetition] = Measure(SpanGuard.Ensure(Pool, sampler(draws), HeldRows.None, draws));
        });
        return outcomes;
    }

    private Outcome Measure(SpanningDraw spanning)
    {
        Draw draw = spanning.Draw;
        var gradient = new Matrix(1, Pool.Rank);
        for (int i = 0; i < draw.Rows.Length; i++)
        {
            int row = (int)_poolRows[draw.Rows[i]];
            Vectors.AddScaled(gradient.PaddedRow(0), draw.Weights[i] * _residuals[row], _whitened.PaddedRow(row));
        }

        Span<double> difference = spanning.Factor.Solve(gradient).PaddedRow(0);
        return new Outcome(draw.Rows.Length, Vectors.SquaredNorm(difference) / _loss, HeldOutSquaredError(difference));
    }

    private double? HeldOutSquaredError(ReadOnlySpan<double> difference)
    {
        double sum = 0;
        foreach (int row in _heldOutRows)
        {
            double error = _residuals[row] - Vectors.Dot(_whitened.PaddedRow(row), difference);
            sum += error * error;
        }

        return _heldOutRows.Length > 0 ? sum / _heldOutRows.Length : null;
    }
}
