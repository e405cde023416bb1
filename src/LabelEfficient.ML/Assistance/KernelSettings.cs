using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Assistance;

/// <summary>How much each coordinate counts in the kernel, and how much of a residual is noise.</summary>
internal sealed record KernelSettings(double[] Scales, double Noise)
{
    private const int Steps = 15;
    private const double Rate = 0.35;
    private const double FirstNoise = 0.3;
    private const double LeastNoise = 1e-3, MostNoise = 50;

    // How firmly a coordinate's scale is held to the first opinion of it, against the labels' evidence.
    private const double Prior = 0.6;

    /// <summary>Climbs the marginal likelihood of a Gaussian process, in the logarithms of the settings, with Adam's steps.</summary>
    public static KernelSettings Learn(Matrix points, double[] residuals, double[] relevance, Cores cores)
    {
        int count = relevance.Length;
        double[] squares = Array.ConvertAll(relevance, value => value * value);
        double spread = Enumerable.Range(0, points.Rows).Average(i => ColumnScales.Energy(points.Row(i), squares));
        double[] start = Array.ConvertAll(relevance, value => Math.Log(value * Math.Sqrt(2 / spread)));
        double[] logs = [.. start, Math.Log(FirstNoise)], momentum = new double[count + 1], energy = new double[count + 1];
        var likelihood = new Likelihood(points, residuals, cores);
        for (int step = 1; step <= Steps; step++)
        {
            double[] gradient = likelihood.Gradient(From(logs));
            double drift = start.Select((first, k) => logs[k] - first).Average();
            for (int k = 0; k <= count; k++)
            {
                double slope = gradient[k] - (k < count ? (Prior * (logs[k] - start[k] - drift)) + (0.25 * drift / count) : 0);
                momentum[k] = (0.6 * momentum[k]) + (0.4 * slope);
                energy[k] = (0.9 * energy[k]) + (0.1 * slope * slope);
                double move = momentum[k] / (1 - Math.Pow(0.6, step)) / (Math.Sqrt(energy[k] / (1 - Math.Pow(0.9, step))) + 0.3);
                logs[k] += Rate * move * (k < count ? 1 : 1.5);
            }

            logs[count] = Math.Clamp(logs[count], Math.Log(LeastNoise), Math.Log(MostNoise));
        }

        return From(logs);
    }

    private static KernelSettings From(double[] logs) => new(Array.ConvertAll(logs[..^1], Math.Exp), Math.Exp(logs[^1]));

    private sealed class Likelihood(Matrix points, double[] residuals, Cores cores)
    {
        private readonly Matrix _scaled = new(points.Rows, points.Columns);
        private readonly Matrix _kernel = new(points.Rows, points.Rows);
        private readonly Matrix _decay = new(points.Rows, points.Rows);

        /// <summary>With respect to the logarithm of each scale, and then of the noise. The signal's size is profiled out.</summary>
        public double[] Gradient(KernelSettings settings)
        {
            int rows = points.Rows, count = points.Columns;
            for (int i = 0; i < rows; i++)
            {
                for (int k = 0; k < count; k++)
                {
                    _scaled[i, k] = points[i, k] * settings.Scales[k];
                }
            }

            new Matern(_scaled).Fill(_scaled, _kernel, _decay);
            _kernel.AddToDiagonal(settings.Noise);
            Matrix inverse = _kernel;
            Cholesky.Factor(_kernel, floor: 0, cores).InverseInto(inverse);
            double[] dual = inverse.Times([.. residuals, .. new double[Matrix.Alignment]]), gradient = new double[count + 1];
            double precision = rows / Vectors.Dot(residuals, dual);
            gradient[count] = 0.5 * settings.Noise * ((precision * Vectors.SquaredNorm(dual)) - inverse.Trace());

            // Each pair's stake in the likelihood, times the kernel's slope between them.
            var totals = new double[rows];
            for (int i = 0; i < rows; i++)
            {
                Span<double> stakes = inverse.Row(i), decay = _decay.Row(i);
                double own = precision * dual[i], total = 0;
                for (int j = 0; j < stakes.Length; j++)
                {
                    total += stakes[j] = ((own * dual[j]) - stakes[j]) * decay[j];
                }

                totals[i] = total;
            }

            Matrix pulls = Product.Of(inverse, _scaled, cores);
            for (int i = 0; i < rows; i++)
            {
                for (int k = 0; k < count; k++)
                {
                    gradient[k] += _scaled[i, k] * (pulls[i, k] - (totals[i] * _scaled[i, k]));
                }
            }

            return gradient;
        }
    }
}
