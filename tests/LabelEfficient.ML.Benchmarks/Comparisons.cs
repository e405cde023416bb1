using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using Microsoft.ML;
using static LabelEfficient.ML.Benchmarks.Table;
using static LabelEfficient.ML.Benchmarks.Timing;
using static LabelEfficient.ML.Benchmarks.Workload;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>Timings on rows held in memory.</summary>
internal static class Comparisons
{
    public static void LeverageScores()
    {
        Begin("Leverage", "Rows × features", "Ours", "BLAS Gram", "LAPACK QR", "MathNet QR", "Draining the cursor twice");
        foreach (var (count, width) in new[] { (1_000_000, 50), (2_000_000, 10), (100_000, 300) })
        {
            Example[] rows = Rows(count, width);
            IDataView data = Load(rows, width);
            double ours = Seconds(() => Leverage(data)), drain = Seconds(() => Drain(data));
            var peers = Peers.InPython(count, width, "gram", "gram_by_rows", "qr");
            Row(Shape(count, width), ours, Beside(Math.Min(peers["gram"], peers["gram_by_rows"]), ours), Beside(peers["qr"], ours), Beside(BestSeconds(() => Peers.MathNetLeverage(rows)), ours), 2 * drain);
        }
    }

    public static void Fits()
    {
        const int Count = 1_000_000, Width = 50;
        IDataView data = Load(Rows(Count, Width), Width);
        var trainers = Ml.Regression.Trainers;
        double sklearn = Peers.InPython(Count, Width, "sklearn")["sklearn"], sdca = BestSeconds(() => trainers.Sdca().Fit(data));
        Begin($"Fit, {Shape(Count, Width)}", "Trainer", "Ours", "scikit-learn, all labels", "Sdca, all labels");
        Fit("`LabelEfficient`, 50d labels", trainers.LabelEfficient(new SelectionOptions { Budget = LabelBudget.Rows(50 * (Width + 1)) }));
        Fit("`LabelEfficient`, `Tight`", trainers.LabelEfficient(new SelectionOptions()));
        Fit("`LeastSquares`, all labels", trainers.LeastSquares());

        void Fit(string name, LinearTrainer trainer)
        {
            double ours = Seconds(() => trainer.Fit(data));
            Row(name, ours, Beside(sklearn, ours), Beside(sdca, ours));
        }
    }

    public static void Wide()
    {
        const int Count = 20_000, Width = 2000;
        IDataView data = Load(Rows(Count, Width, dependent: Width / 20), Width);
        var rows = DataViewRows.Of(data, new PoolOptions());
        Matrix triangle = Householder.Of(rows, out _), gram = Product.OfTransposed(triangle, triangle);
        Basis basis = Factorizer.FromGram(gram, rows.Layout, rows.Shift, Count);
        var peers = Peers.InPython(Count, Width, "gram", "cholesky", "pivoted_qr", "projection", "singular_values");
        Begin($"{Shape(Count, Width)}, of rank {basis.Rank:N0}", "Step", "Ours", "LAPACK", "Its routines");
        Step("Leverage, whole", () => Leverage(data), "gram", "The Gram route, at full rank");
        Step("Cholesky with rank, and inverse", () => Factorizer.FromGram(gram, rows.Layout, rows.Shift, Count), "cholesky", "`dpstrf`, `dtrtri`");
        Step("Pivoted QR, and inverse", () => PivotedQr.Factor(triangle, rows.Layout, rows.Shift, Count), "pivoted_qr", "`dgeqp3`, `dtrtri`");
        Step("Minimum norm", basis.ProjectOutNullSpace, "projection", "`dgeqrf`, `dorgqr`, `dgemm`");
        Step("Condition number", () => basis.ConditionNumber(), "singular_values", "`dgesdd`, values only");

        void Step(string name, Func<object> work, string peer, string routines)
        {
            double ours = Seconds(work);
            Row(name, ours, Beside(peers[peer], ours), routines);
        }
    }

    public static void Sketches()
    {
        Begin("Sketched leverage", "Rows × features", "Exact", "The paper's sizes", "4d rows, 32 columns");
        foreach (var (count, width) in new[] { (1_000_000, 50), (100_000, 300), (100_000, 1000), (100_000, 2000) })
        {
            IDataView data = Load(Rows(count, width), width);
            var paper = new LeverageScoresEstimator.Options { Method = LeverageMethod.Sketched };
            Func<Func<object>, double> time = width < 1000 ? Seconds : BestSeconds;
            double exact = time(() => Leverage(data));
            Row(Shape(count, width), exact, Beside(time(() => Leverage(data, paper)), exact),
                Beside(time(() => Leverage(data, paper with { SketchRows = 4 * width, SketchColumns = 32 })), exact));
        }
    }

    public static void Others()
    {
        Begin("Other work", "Work", "Time");
        IDataView data = Load(Rows(1_000_000, 20), 20);
        WhitenedPool pool = FactoredPool.Of(data, new PoolOptions()).Whitened;
        double[] leverage = pool.AllLeverage("The benchmark");
        int drops = (int)JointDesign.DropsFor((double)pool.Rank / pool.Count, pool.Count, pool.Rank);
        var random = new SplitMix(1);
        Row("1,000,000 × 20: the pass that measures leverage", Seconds(() => pool.AllLeverage("The benchmark")));
        Row("One `JointInfluence` draw after it", Seconds(() => new JointSampler(pool, leverage, drops).Next(random)));
        Row("Leverage of 200,000 rows, ten one-hot columns of 50: sparse", OneHot(sparse: true));
        Row("The same as dense vectors", OneHot(sparse: false));

        static double OneHot(bool sparse)
        {
            IDataView rows = OneHotRows(200_000, 10, 50, sparse);
            return Seconds(() => Leverage(rows));
        }
    }

    private static string Shape(int count, int width) => $"{count:N0} × {width:N0}";
}
