using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;
using Microsoft.ML;

namespace LabelEfficient.ML.Jobs;

internal readonly record struct Outcome(int Labels, double Excess, double? HeldOutSquaredError);

/// <summary>
/// Labelled data, factored once and held whitened. A draw's coefficients differ from the all-labels fit's by the draw's fit to the
/// all-labels residuals. In a whitened basis, the squared length of that difference is the added loss.
/// </summary>
internal sealed class Replay
{
    private readonly LabelledTable _table;
    private readonly LearningCurveOptions _options;
    private readonly LinearFit _best;
    private readonly Matrix _whitened;
    private readonly double[] _residuals;
    private readonly double[][] _estimates;
    private readonly long[] _poolRows;
    private readonly long[] _heldOutRows;

    private Replay(LabelledTable table, LearningCurveOptions options, long[] heldOutRows)
    {
        (_table, _options, _heldOutRows, _poolRows) = (table, options, heldOutRows, Draw.Except(table.Labels.Length, heldOutRows));
        Cores cores = table.Source.Cores;
        var labelled = new RememberedLabels(table.At(_poolRows), Pick(table.Labels, _poolRows), Draw.Unweighted(_poolRows, 0).Weights);
        _best = Solver.OnOwnBasis(labelled, 0).Fit;
        int rank = FactoredPool.CheckRank(_best.Basis).Rank;
        if (_best.Loss <= 1e-24 * _best.Labels.Squares)
        {
            throw new InvalidOperationException(
                "The labels are exactly linear in the features, so every method fits them exactly and excess loss is not defined. "
                + "Check that the label is not among the features, and that there are more rows than features.");
        }

        _residuals = [.. table.Labels.Select((label, row) => label - Vectors.Dot(table.Values.PaddedRow(row), _best.Coefficients))];
        _estimates = Array.ConvertAll(table.Estimates, values => Pick(values, _poolRows));
        _whitened = Product.Of(table.Values, _best.Basis.MinimumNormWhitener(cores), cores);
        var rows = new MemoryRows(_whitened, new RowLayout(rank, false, true), new double[rank], cores, _poolRows);
        Pool = new WhitenedPool(rows, new LinearMap(Matrix.Identity(rank)), _poolRows.Length);
    }

    public WhitenedPool Pool { get; }

    public double? AllLabelsHeldOutError => AllLabels.HeldOutSquaredError is { } squared ? Math.Sqrt(squared) : null;

    private Outcome AllLabels => OutcomeOf(_poolRows.Length, new double[_whitened.PaddedColumns]);

    public static Replay Load(IDataView data, LearningCurveOptions options, SplitMix random)
    {
        var table = LabelledTable.Read(data, options);
        int count = table.Labels.Length;
        return new Replay(table, options, random.NextSubset(count, (int)(options.HeldOutFraction * count)));
    }

    public Outcome[] Run(SelectionMethod method, LabelBudget budget, int repetitions, SplitMix random)
    {
        IFitKind<object> kind = _options.KindFor(method);
        bool isExact = kind is ExactKind, spans = Designs.Determines(method);
        if (isExact && budget.RowsIn(Pool.Count, Pool.Rank) == Pool.Count)
        {
            return [AllLabels];
        }

        // The draws already run in parallel, so each uses one core.
        Cores alone = Pool.Cores.Alone;
        var pool = new WhitenedPool(Pool.Rows.On(alone), Pool.Whitener, Pool.Count);
        IFeatureRows raw = _table.At(_poolRows).On(alone);
        Sampler sampler = Designs.Prepare(method, new(raw, _best.Basis, pool), budget, HeldRows.None, random.Fork(0), replay: true);
        var outcomes = new Outcome[repetitions];
        Pool.Cores.For(repetitions, repetition =>
        {
            SplitMix draws = random.Fork(1 + repetition);
            Draw draw = sampler(draws);
            SpanningDraw? spanning = spans || isExact ? SpanGuard.Ensure(pool, draw, HeldRows.None, draws) : null;
            bool mayBeRidge = kind is AutomaticKind && AutomaticKind.HasChoice(draw.Rows.Length, _best.Basis);
            outcomes[repetition] = isExact && !_options.Fit.IsCorrected && !mayBeRidge
                ? Measure(spanning!)
                : Measure(kind, method, spanning?.Draw ?? draw, raw, draws.Fork(0));
        });
        return outcomes;
    }

    private static T[] Pick<T>(T[] values, long[] rows) => Array.ConvertAll(rows, row => values[row]);

    private Outcome Measure(IFitKind<object> kind, SelectionMethod method, Draw draw, IFeatureRows raw, SplitMix random)
    {
        var rows = new MemoryRows(_table.Values, raw.Layout, raw.Shift, raw.Cores, _poolRows) { Extras = _estimates };
        double[] labels = Pick(_table.Labels, Pick(_poolRows, draw.Rows));
        string[][]? texts = _table.Texts is null ? null : Pick(_table.Texts, Pick(_poolRows, draw.Rows));
        var labelled = new LabelledDraw(
            draw, method, raw.Subset(draw.Rows), labels, _best.Basis, new MemoryPool(rows, draw.Rows, texts), random);
        double[] scores = kind.Fit(labelled, new FitReview(ContextLink.Silent, _table.Source.Column)).Score(_table.Values, _table.Texts);
        double SquaredError(long row) => Math.Pow(_table.Labels[row] - scores[row], 2);
        double excess = (_poolRows.Sum(SquaredError) / _best.Loss) - 1;
        return new Outcome(draw.Rows.Length, excess, _heldOutRows.Length > 0 ? _heldOutRows.Average(SquaredError) : null);
    }

    // A plain fit follows from the factor that checked its draw, with no pass over the pool.
    private Outcome Measure(SpanningDraw spanning)
    {
        Draw draw = spanning.Draw;
        var gradient = new Matrix(1, Pool.Rank);
        for (int i = 0; i < draw.Rows.Length; i++)
        {
            int row = (int)_poolRows[draw.Rows[i]];
            Vectors.AddScaled(gradient.PaddedRow(0), draw.Weights[i] * _residuals[row], _whitened.PaddedRow(row));
        }

        return OutcomeOf(draw.Rows.Length, spanning.Factor.Solve(gradient).PaddedRow(0));
    }

    private Outcome OutcomeOf(int labels, ReadOnlySpan<double> difference)
    {
        double sum = 0;
        foreach (int row in _heldOutRows)
        {
            sum += Math.Pow(_residuals[row] - Vectors.Dot(_whitened.PaddedRow(row), difference), 2);
        }

        double excess = Vectors.SquaredNorm(difference) / _best.Loss;
        return new Outcome(labels, excess, _heldOutRows.Length > 0 ? sum / _heldOutRows.Length : null);
    }

    /// <summary>Its rows carry the estimates, which are the only columns that a replayed fit asks for.</summary>
    private sealed class MemoryPool(MemoryRows rows, long[] chosen, string[][]? texts) : IFitPool
    {
        public IEnumerable<PayloadReader> Run(PoolPass pass) => [pass.RunOn(rows)];

        public double[][] ReadChosen(IReadOnlyList<string> columnNames) => Array.ConvertAll(rows.Extras, values => Pick(values, chosen));

        public string[][]? ReadChosenTexts() => texts;
    }
}
