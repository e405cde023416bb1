using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;

namespace LabelEfficient.ML.Assistance;

/// <summary>What a guess learns from.</summary>
/// <param name="Rows">Shifted.</param>
/// <param name="Residuals">What the linear fit misses at each.</param>
/// <param name="Fit">That fit.</param>
/// <param name="Cores">The threads.</param>
internal sealed record TrainingRows(Matrix Rows, double[] Residuals, LinearFit Fit, Cores Cores);

/// <summary>A model of what the linear fit misses.</summary>
/// <param name="HeldOut">For each row that it learnt from, the guess that it would make without that row.</param>
/// <param name="Predict">From shifted rows to its guesses. Several threads may call at once.</param>
internal sealed record Guess(double[] HeldOut, Func<Matrix, double[]> Predict)
{
    private const int MostValuesLearnt = 1 << 22;
    private const int FewestRowsLearnt = 2048;

    // Guessing for this many pool rows a label adds a sixty-fourth of the error that the guess removes.
    private const int PoolRowsPerLabel = 64;

    /// <summary>Learns a guess from the chosen rows, and works out its fit over the pool. Null if no label was left to chance.</summary>
    public static Control? AsControl(Func<TrainingRows, Guess> learn, IRowSource pool, CorrectedFit fit, SplitMix random)
    {
        Sample sample = fit.Sample;
        int[] answered = sample.Answered();
        if (fit.Solver.Fit.Labels.Sampled <= fit.Solver.Basis.Rank + 2)
        {
            return null;
        }

        int most = Math.Max(FewestRowsLearnt, MostValuesLearnt / Matrix.Pad(pool.Layout.Width));
        int[] learnt = answered.Length <= most ? answered : Array.ConvertAll(random.NextSubset(answered.Length, most), k => answered[k]);
        Matrix rows = sample.Read(learnt);
        double[] fitted = rows.Times(fit.Solver.Fit.Coefficients);
        Guess guess = learn(new TrainingRows(rows, [.. learnt.Select((slot, k) => sample.Labels[slot] - fitted[k])], fit.Solver.Fit, pool.Cores));

        var atChosen = new double[sample.Positions.Length];
        Array.Fill(atChosen, double.NaN);
        for (int k = 0; k < learnt.Length; k++)
        {
            atChosen[learnt[k]] = guess.HeldOut[k];
        }

        return new PoolPass(guess, fit.Solver.Basis, sample, atChosen, random.Fork(0)).Run(pool);
    }

    /// <summary>
    /// Sums the guess over the pool. A row that it learnt from counts at its held-out guess, so that no row's guess has
    /// seen its own label. Of a large pool's other rows, a sample by leverage stands for all.
    /// </summary>
    private sealed class PoolPass(Guess guess, Basis basis, Sample sample, double[] atChosen, SplitMix random)
    {
        private readonly double _perLeverage = (double)PoolRowsPerLabel * sample.Positions.Length / basis.Rank;

        public Control Run(IRowSource pool)
        {
            var poolFit = new double[Matrix.Pad(basis.Rank)];
            var error = new Matrix(basis.Rank, basis.Rank);
            pool.Scan("Guessing over the pool", capacity => new Part(new Matrix(capacity, basis.Rank)), Measure, (_, part) =>
            {
                Vectors.AddScaled(poolFit, 1, part.Sum);
                new Product(part.Errors, part.Errors, error) { TransposeLeft = true, UpperOnly = true, Sign = 1 }.Run(pool.Cores);
            });
            return new Control(atChosen, poolFit) { PoolFitError = error };
        }

        private void Measure(RowBlock block, Part part)
        {
            block.Apply(basis.Whitener, part.Whitened);
            double[] scales = new double[block.Count], chances = new double[block.Count];
            var wanted = new List<int>();
            var slots = new List<int>();
            int slot = Array.BinarySearch(sample.Positions, block.First);
            slot = slot < 0 ? ~slot : slot;
            for (int i = 0; i < block.Count; i++)
            {
                bool isChosen = slot < atChosen.Length && sample.Positions[slot] == block.First + i;
                chances[i] = isChosen ? 1 : Math.Min(1, _perLeverage * Vectors.SquaredNorm(part.Whitened.PaddedRow(i)));
                if (isChosen && !double.IsNaN(atChosen[slot]))
                {
                    scales[i] = atChosen[slot];
                }
                else if (random.UniformAt(block.First + i) < chances[i])
                {
                    wanted.Add(i);
                    slots.Add(isChosen ? slot : -1);
                }

                slot += isChosen ? 1 : 0;
            }

            double[] guesses = wanted.Count > 0 ? guess.Predict(block.Densify().Pick(wanted)) : [];
            for (int k = 0; k < wanted.Count; k++)
            {
                scales[wanted[k]] = guesses[k] / chances[wanted[k]];
                if (slots[k] >= 0)
                {
                    atChosen[slots[k]] = guesses[k];
                }
            }

            part.Sum = part.Whitened.Top(block.Count).Combine(scales);
            List<int> sampled = wanted.FindAll(i => chances[i] < 1);
            part.Errors = part.Whitened.Pick(sampled);
            for (int k = 0; k < sampled.Count; k++)
            {
                Vectors.Scale(part.Errors.Row(k), scales[sampled[k]] * Math.Sqrt(1 - chances[sampled[k]]));
            }
        }
    }

    private sealed record Part(Matrix Whitened)
    {
        public double[] Sum { get; set; } = [];

        public Matrix Errors { get; set; } = Whitened;
    }
}
