using System.Collections.Concurrent;
using MathNet.Numerics.Statistics;
using ScottPlot;

namespace LabelEfficient.ML.Results;

/// <summary>The nonlinear model on held-out rows, beside the line and ML.NET's own trees.</summary>
internal static class NonlinearResults
{
    private const int Usual = 300, Many = 3000;

    private static readonly int[] Budgets = [100, Usual, 1000];
    private static readonly MLContext Ml = new(0);

    private static readonly Func<IEstimator<ITransformer>>[] StockTrees =
    [
        () => Ml.Regression.Trainers.FastTree(),
        () => Ml.Regression.Trainers.FastForest(),
        () => Ml.Regression.Trainers.LightGbm(new Microsoft.ML.Trainers.LightGbm.LightGbmRegressionTrainer.Options { NumberOfThreads = 1 }),
        () => Ml.Regression.Trainers.FastTree(numberOfLeaves: 6, numberOfTrees: 150, learningRate: 0.05),
    ];

    // It is among the trees only where the labels are many enough for it.
    private static readonly Func<IEstimator<ITransformer>> SlowerTrees = () => Ml.Regression.Trainers.FastTree(numberOfLeaves: 24, numberOfTrees: 500, learningRate: 0.03);

    public static string AgainstTrees()
    {
        Dictionary<string, PoolFigures> pools = PoolTable.Measure("Nonlinear", pool => new PoolFigures(pool));
        PoolFigures[] all = [.. pools.Values];
        double Mean(Func<PoolFigures, double> figure, IEnumerable<string> names = null) => (names ?? pools.Keys).Select(name => figure(pools[name])).GeometricMean();
        IEnumerable<string> untuned = PublicPool.Names.Except(PublicPool.TuningNames);
        string Spread(Func<PoolFigures, double> figure) => $"{Mean(figure):0.00} ({all.Min(figure):0.00} to {all.Max(figure):0.00})";
        double Average(Func<NonlinearTrial, double> figure) => all.Average(pool => pool.Trials.Average(figure));
        string table = PoolTable.Of(["Nonlinear", "÷ the line", "÷ the trees", "Labels that the trees need"], pools, (_, one) =>
            [$"{one.Ours[Usual]:0.000}", $"{one.OverLine(Usual):0.00}", $"{one.OverTrees(Usual):0.00}", $"{(one.IsMatched ? "" : "over ")}{one.TreesNeed:0.0}×"]);
        KeyValuePair<string, PoolFigures>[] large = [.. pools.Where(pool => pool.Value.OverTreesAtMany > 0)];
        SavePlot(all);
        return $"""
            ## How good is the nonlinear model?

            Each figure is the squared error on rows outside the pool, as a share of the labels' variance. A quarter of the rows, 3,000
            at most, is held out, and the pool has at most 10,000. There are {SplitsAt(Usual)} such splits, and {SplitsAt(1000)} from 1,000 labels on. The trees get as
            many random rows. For each pool and budget they are the best of `FastTree`, `FastForest`, `LightGbm`, and `FastTree` with 150
            trees of 6 leaves at a rate of 0.05, picked with hindsight.

            ![Held-out error against labels, for the nonlinear model, the line and the stock trees](nonlinear.png)

            {Markdown.Header("Geometric mean over the pools, and range", "100 labels", "300 labels", "1,000 labels")}
            {Markdown.Row(["Nonlinear ÷ the assisted line", .. Budgets.Select(labels => Spread(pool => pool.OverLine(labels)))])}
            {Markdown.Row(["Nonlinear ÷ the best stock trees", .. Budgets.Select(labels => Spread(pool => pool.OverTrees(labels)))])}

            With 3,000 labels, on the {large.Length} pools that have more, it is {large.Select(pool => pool.Value.OverTreesAtMany).GeometricMean():0.00} of the trees' ({large.Min(pool => pool.Value.OverTreesAtMany):0.00} to {large.Max(pool => pool.Value.OverTreesAtMany):0.00}), over {SplitsAt(Many)} splits.
            The trees there include `FastTree` with 500 trees of 24 leaves at a rate of 0.03. We lose on {Losses(large.Select(pool => (pool.Key, pool.Value.OverTreesAtMany)))} there,
            and at 1,000 labels on {Losses(pools.Select(pool => (pool.Key, pool.Value.OverTrees(1000))))}.

            At 300 labels, pool by pool:

            {table}

            On the median pool the trees need **{all.Select(pool => pool.TreesNeed).Median():0.0} times** the labels to match. The model's settings were chosen on the odd rows of
            the table. On the even rows alone, its error is {Mean(pool => pool.OverLine(Usual), untuned):0.00} of the line's and {Mean(pool => pool.OverTrees(Usual), untuned):0.00} of the trees'.

            **The gain is the model's.** On random rows its error is {Spread(pool => pool.OnRandomRows / pool.Ours[Usual])} times that on chosen ones.

            {Markdown.Header("At 300 labels", "Measured")}
            {Markdown.Row("The stated error ÷ the true one", Spread(pool => pool.Trials.Select(trial => trial.StatedOverTruth).GeometricMean()))}
            {Markdown.Row("Draws in which its range holds the truth", $"{Average(trial => trial.RangeHolds):0%}")}
            {Markdown.Row("Labels within their 95% interval, on the median pool", PoolTable.MedianAndRange(all.Select(pool => pool.Trials.Average(trial => trial.Covered)), "0.0%"))}
            {Markdown.Row("Pools where that is 88% or more in both the highest and the lowest tenth of predictions", all.Count(pool => Math.Min(pool.Trials.Average(trial => trial.CoveredLowest), pool.Trials.Average(trial => trial.CoveredHighest)) >= 0.88))}
            {Markdown.Row("A default `FastTree` trained on our scores over the pool ÷ our own error", Spread(pool => pool.Distilled / pool.Ours[Usual]))}
            {Markdown.Row("The same ÷ the best stock trees on random rows", Spread(pool => pool.Distilled / pool.Trees(Usual)))}
            {Markdown.Row("With fewer labels than features, at 150: ÷ `Ridge` on soil, and on ames", $"{OverRidge("wide/soil"):0.00}, {OverRidge("wide/ames"):0.00}")}
            """;
    }

    private static int SplitsAt(int labels) => labels < 1000 ? 5 : 3;

    private static string Losses(IEnumerable<(string Name, double Ratio)> pools) =>
        string.Join(", ", pools.Where(pool => pool.Ratio >= 1.005).Select(pool => $"{pool.Name} ({pool.Ratio:0.00})").DefaultIfEmpty("none"));

    private static double OverRidge(string name)
    {
        var pool = PublicPool.Load(name);
        double[][] rows = WidePools.Scaled(pool.Rows);
        var errors = Enumerable.Range(1, 10).Select(seed =>
        {
            var split = new HeldOutSplit(rows, pool.Labels, seed);
            RowSelection chosen = split.Choose(150, SelectionMethod.Ridge);
            return (Ours: split.ErrorOf(chosen.SolveNonlinear().ToPredictor()), Ridge: split.ErrorOf(chosen.Solve("Label")));
        }).ToArray();
        return errors.Sum(error => error.Ours) / errors.Sum(error => error.Ridge);
    }

    private static void SavePlot(PoolFigures[] pools)
    {
        var plot = new Plot();
        double[] places = [.. Budgets.Select(labels => Math.Log10(labels))];
        Add("Line on chosen rows, assisted", (pool, labels) => pool.Line[labels], "#999999", MarkerShape.FilledSquare);
        Add("Best stock trees on random rows", (pool, labels) => pool.Trees(labels), "#D55E00", MarkerShape.FilledDiamond);
        Add("Nonlinear model on chosen rows", (pool, labels) => pool.Ours[labels], "#0072B2", MarkerShape.FilledCircle);
        plot.Axes.Bottom.SetTicks(places, [.. Budgets.Select(labels => $"{labels:N0}")]);
        plot.Axes.SetLimitsY(0, 0.42);
        plot.XLabel("Labels");
        plot.YLabel("Squared error ÷ variance, over twenty pools");
        plot.ShowLegend(Alignment.LowerLeft);
        plot.SavePng(Repository.PathOf("docs/nonlinear.png"), 720, 440);

        void Add(string name, Func<PoolFigures, int, double> error, string colour, MarkerShape shape)
        {
            var line = plot.Add.Scatter(places, Budgets.Select(labels => pools.Select(pool => error(pool, labels)).GeometricMean()).ToArray(), Color.FromHex(colour));
            (line.LegendText, line.MarkerShape, line.MarkerSize, line.LineWidth) = (name, shape, 10, 2);
        }
    }

    private sealed class PoolFigures
    {
        private readonly HeldOutSplit[] _splits;
        private readonly ConcurrentDictionary<int, double> _trees = new();

        public PoolFigures(PublicPool pool)
        {
            _splits = [.. Enumerable.Range(1, SplitsAt(Usual)).Select(seed => new HeldOutSplit(pool.Rows, pool.Labels, seed))];
            foreach (int labels in Budgets)
            {
                var fits = _splits.Take(SplitsAt(labels)).Select(split => (Split: split, Rows: split.Choose(labels)))
                    .Select(one => (one.Split, Line: one.Rows.Solve("Label", new FitOptions { Assisted = true }), Ours: one.Rows.SolveNonlinear())).ToArray();
                Line[labels] = fits.Average(fit => fit.Split.ErrorOf(fit.Line));
                Ours[labels] = fits.Average(fit => fit.Split.ErrorOf(fit.Ours.ToPredictor()));
                Trees(labels);
                if (labels == Usual)
                {
                    Trials = [.. fits.Select(fit => fit.Split.Judge(fit.Ours))];
                    Distilled = fits.Average(fit => fit.Split.ErrorOf(
                        Ml.Regression.Trainers.FastTree("Score").Fit(fit.Ours.ToTransformer().Transform(new TestView(fit.Split.Rows)))));
                }
            }

            if (_splits[0].Rows.Length > Many)
            {
                HeldOutSplit[] some = _splits[..SplitsAt(Many)];
                OverTreesAtMany = some.Average(split => split.ErrorOf(split.Choose(Many).SolveNonlinear().ToPredictor()))
                    / Math.Min(Trees(Many), some.Average(split => split.ErrorOf(SlowerTrees(), Many)));
            }

            OnRandomRows = _splits.Average(split => split.ErrorOf(split.Choose(Usual, SelectionMethod.Uniform).SolveNonlinear().ToPredictor()));
            (TreesNeed, IsMatched) = LabelsToMatch();
        }

        public Dictionary<int, double> Line { get; } = [];

        public Dictionary<int, double> Ours { get; } = [];

        public NonlinearTrial[] Trials { get; }

        /// <summary>0 for a pool that is too small.</summary>
        public double OverTreesAtMany { get; }

        public double Distilled { get; }

        public double OnRandomRows { get; }

        /// <summary>As a multiple of ours; the whole pool if even that does not match.</summary>
        public double TreesNeed { get; }

        public bool IsMatched { get; }

        public double Trees(int labels) => _trees.GetOrAdd(labels, _ => StockTrees.Min(trainer => _splits.Take(SplitsAt(labels)).Average(split => split.ErrorOf(trainer(), labels))));

        public double OverLine(int labels) => Ours[labels] / Line[labels];

        public double OverTrees(int labels) => Ours[labels] / Trees(labels);

        public override string ToString() => string.Join("; ", Budgets.Select(labels => $"{Ours[labels]:0.000}, line {OverLine(labels):0.00}, trees {OverTrees(labels):0.00}")) + $"; {OverTreesAtMany:0.00} at {Many}; {TreesNeed:0.0}×";

        // Between the budgets tried, the error is taken to go as a power of the labels.
        private (double Times, bool IsMatched) LabelsToMatch()
        {
            int size = _splits[0].Rows.Length;
            int[] budgets = [.. ((int[])[100, Usual, 600, 1000, 3000, 10_000]).Select(labels => Math.Min(labels, size)).Distinct()];
            int hit = Array.FindIndex(budgets, labels => Trees(labels) <= Ours[Usual]);
            if (hit <= 0)
            {
                return ((double)(hit < 0 ? size : budgets[0]) / Usual, hit == 0);
            }

            double along = Math.Log(Trees(budgets[hit - 1]) / Ours[Usual]) / Math.Log(Trees(budgets[hit - 1]) / Trees(budgets[hit]));
            return (budgets[hit - 1] * Math.Pow((double)budgets[hit] / budgets[hit - 1], along) / Usual, true);
        }
    }
}
