using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Pools;
using LabelEfficient.ML.Regression;
using LabelEfficient.ML.Storage;
using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Assistance;

/// <summary>
/// The user's own estimates as controls. Each becomes its residual from its fit over the pool, or 0 where it is blank. So a
/// blank stands for "as the features suggest", and the control's own fit over the pool is zero.
/// </summary>
internal static class Estimates
{
    // A value this many ranges beyond all the chosen rows' is one that no label vouches for, and could throw the fit.
    private const double FarthestRanges = 3;

    /// <param name="pool">Every row.</param>
    /// <param name="fit">The fit on the chosen rows.</param>
    /// <param name="names">The estimates' columns.</param>
    /// <param name="atChosen">Each estimate at the chosen rows.</param>
    public static Control[] AsControls(IFitPool pool, CorrectedFit fit, IReadOnlyList<string> names, double[][] atChosen)
    {
        (Basis basis, int[] answered) = (fit.Solver.Basis, fit.Sample.Answered());
        double[][] seen = Array.ConvertAll(atChosen, values => answered.Select(i => values[i]).Where(double.IsFinite).ToArray());
        double[] lows = [.. seen.Select(values => values.DefaultIfEmpty().Min())], highs = [.. seen.Select(v => v.DefaultIfEmpty().Max())];
        double[] Beyond(double[] near, double[] far) => [.. near.Zip(far, (end, other) => end + (FarthestRanges * (end - other)))];
        var pass = new SumsPass(basis.Whitener, Beyond(lows, highs), Beyond(highs, lows), fit.LeftOut) { ColumnNames = names };

        // The Gram matrix of the rows that have an estimate is all the pool's, less the blank ones'.
        Sums[] sums = [.. names.Select(_ => new Sums(new double[Matrix.Pad(basis.Rank)], Matrix.Identity(basis.Rank)))];
        foreach (PayloadReader part in pool.Run(pass))
        {
            Array.ForEach(sums, total => total.Add(part));
        }

        return [.. sums.Zip(atChosen, (total, values) => ToControl(total, basis, fit.Sample, values))];
    }

    /// <summary>Whether an estimate has the label's own value, up to rounding, wherever a chosen row has both.</summary>
    public static bool IsTheLabel(Sample sample, double[] atChosen)
    {
        int[] both = Array.FindAll(sample.Answered(), i => !double.IsNaN(atChosen[i]));
        return both.Length >= 5 && Math.Abs(Correlation.Pearson(
            both.Select(i => sample.Labels[i]), both.Select(i => atChosen[i]))) > 1 - 1e-8;
    }

    private static Control ToControl(Sums sums, Basis basis, Sample sample, double[] values)
    {
        Matrix root = Cholesky.Factor(sums.Matrix, floor: 1e-8, sample.Rows.Cores).Whitener();
        double[] coefficients = basis.Whitener.Matrix.Times(root.Times(root.Combine(sums.Vector)));
        var residuals = new double[values.Length];
        sample.Rows.ScanInOrder("Fitting the estimates", block =>
        {
            for (int i = 0, slot = (int)block.First; i < block.Count; i++, slot++)
            {
                residuals[slot] = double.IsNaN(values[slot]) ? 0 : values[slot] - block.Dot(i, coefficients);
            }
        });

        // What is left of an estimate that is a combination of the features is rounding.
        double size = values.Where(double.IsFinite).Sum(value => value * value);
        bool isRounding = Vectors.SquaredNorm(residuals) <= 1e-13 * size;
        return new Control(isRounding ? new double[values.Length] : residuals, new double[sums.Vector.Length]);
    }

    /// <summary>For each estimate: its sum with the whitened rows, and minus the Gram matrix of the rows where it is blank.</summary>
    public sealed record SumsPass(LinearMap Whitener, double[] Lowest, double[] Highest, long[] LeftOut)
        : PoolPass("Fitting the estimates", LeftOut)
    {
        public static SumsPass Read(PayloadReader reader, int estimates) =>
            new(new(reader.ReadMatrix()), reader.ReadDoubles(estimates), reader.ReadDoubles(estimates), reader.ReadRows(long.MaxValue));

        public override void Write(PayloadWriter writer)
        {
            writer.Write(Whitener.Matrix);
            writer.Write(Lowest);
            writer.Write(Highest);
            writer.Write(LeftOut);
        }

        protected override void Measure(IRowSource part, long offset, PayloadWriter result)
        {
            Sums[] sums = Array.ConvertAll(Lowest, _ => Sums.Zero(Whitener.Outputs));
            part.Scan(Step, rows => new Matrix(rows, Whitener.Outputs), (block, whitened) => block.Apply(Whitener, whitened), Add);
            Array.ForEach(sums, total => total.Write(result));

            void Add(RowBlock block, Matrix whitened)
            {
                for (int k = 0; k < sums.Length; k++)
                {
                    double[] values = block.Extras[k][..block.Count];
                    double[] kept = Array.ConvertAll(values, value => double.IsNaN(value) ? 0 : Math.Clamp(value, Lowest[k], Highest[k]));
                    Matrix blanks = whitened.Pick([.. Enumerable.Range(0, block.Count).Where(i => double.IsNaN(values[i]))]);
                    sums[k].Add(whitened.Top(block.Count).Combine(kept), blanks, sign: -1, part.Cores);
                }
            }
        }
    }
}
