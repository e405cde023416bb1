using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;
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

    /// <param name="pool">Every row, with the estimates as its extras.</param>
    /// <param name="basis">The pool's.</param>
    /// <param name="sample">The chosen rows.</param>
    /// <param name="atChosen">Each estimate at those rows.</param>
    public static Control[] AsControls(IRowSource pool, Basis basis, Sample sample, double[][] atChosen)
    {
        int[] answered = sample.Answered();
        double[] Seen(double[] values) => [.. answered.Select(i => values[i]).Where(double.IsFinite)];
        Part[] parts = Array.ConvertAll(atChosen, values => new Part(Seen(values), basis.Rank));
        pool.Scan(
            "Fitting the estimates",
            capacity => new Matrix(capacity, basis.Rank),
            (block, whitened) => block.Apply(basis.Whitener, whitened),
            (block, whitened) =>
            {
                for (int k = 0; k < parts.Length; k++)
                {
                    parts[k].Add(whitened, block.Extras[k].AsSpan(0, block.Count), pool.Cores);
                }
            });
        return [.. parts.Zip(atChosen, (part, values) => part.ToControl(basis, sample, values))];
    }

    /// <summary>Whether an estimate has the label's own value, up to rounding, wherever a chosen row has both.</summary>
    public static bool IsTheLabel(Sample sample, double[] atChosen)
    {
        int[] both = Array.FindAll(sample.Answered(), i => !double.IsNaN(atChosen[i]));
        return both.Length >= 5 && Math.Abs(Correlation.Pearson(
            both.Select(i => sample.Labels[i]), both.Select(i => atChosen[i]))) > 1 - 1e-8;
    }

    private sealed class Part
    {
        private readonly double _lowest;
        private readonly double _highest;
        private readonly double[] _totals;

        // Of the rows that have the estimate: all the pool's, less the blank ones.
        private readonly Matrix _gram;

        public Part(double[] seen, int rank)
        {
            var (low, high) = seen.Length == 0 ? (0, 0) : (seen.Min(), seen.Max());
            (_lowest, _highest) = (low - (FarthestRanges * (high - low)), high + (FarthestRanges * (high - low)));
            _totals = new double[Matrix.Pad(rank)];
            _gram = Matrix.Identity(rank);
        }

        public void Add(Matrix whitened, ReadOnlySpan<double> values, Cores cores)
        {
            var blanks = new List<int>();
            for (int i = 0; i < values.Length; i++)
            {
                if (double.IsNaN(values[i]))
                {
                    blanks.Add(i);
                }
                else
                {
                    Vectors.AddScaled(_totals, Math.Clamp(values[i], _lowest, _highest), whitened.PaddedRow(i));
                }
            }

            if (blanks.Count > 0)
            {
                Matrix rows = whitened.Pick(blanks);
                new Product(rows, rows, _gram) { TransposeLeft = true, UpperOnly = true, Sign = -1 }.Run(cores);
            }
        }

        public Control ToControl(Basis basis, Sample sample, double[] values)
        {
            Matrix root = Cholesky.Factor(_gram, floor: 1e-8, sample.Rows.Cores).Whitener();
            double[] coefficients = basis.Whitener.Matrix.Times(root.Times(root.Combine(_totals)));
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
            return new Control(isRounding ? new double[values.Length] : residuals, new double[_totals.Length]);
        }
    }
}
