namespace LabelEfficient.ML.Tests.Nonlinear;

/// <summary>A pool whose label is a known curve plus noise, and one fit to it that the tests share.</summary>
internal static class Bend
{
    public const int Labelled = 150;
    public const double Noise = 0.3;

    private static readonly Lazy<RowSelection> LazySelection = new(() => Choose(Pool, Budget(Labelled)));
    private static readonly Lazy<NonlinearSolution> LazyFit = new(() => Selection.SolveNonlinear());

    /// <summary>The third column plays no part in the label.</summary>
    public static double[][] Rows { get; } = Synthetic.Gaussian(2000, 3);

    public static double[] Labels { get; } = Noisy(Rows, Curve, Noise);

    public static TestView Pool => new(Rows, Labels);

    public static RowSelection Selection => LazySelection.Value;

    public static NonlinearSolution Fit => LazyFit.Value;

    public static double Curve(double[] row) => 10 + (3 * Math.Sin(1.5 * row[0])) + (row[0] * row[1]);

    public static double[] Noisy(double[][] rows, Func<double[], double> truth, double noise, int seed = 5)
    {
        var random = new Random(seed);
        return Synthetic.Rounded(rows.Select(row => truth(row) + (noise * random.Gauss())));
    }

    public static NonlinearSolution Solve(double[][] rows, double[] labels, int budget, int seed = 1) =>
        Ml.Regression.Trainers.LabelEfficientNonlinear(Budget(budget, seed)).Solve(new TestView(rows, labels));

    public static double[] Scores(this NonlinearSolution fit, IEnumerable<double[]> rows) => [.. rows.Select(row => fit.ToPredictor().Score(row))];

    /// <summary>The root mean squared error, by default over the whole pool.</summary>
    public static double Error(this Predictor model, double[][] rows = null, double[] labels = null) =>
        Math.Sqrt((rows ?? Rows).Zip(labels ?? Labels, (row, label) => Math.Pow(label - model.Score(row), 2)).Average());

    public static double Error(this NonlinearSolution fit, double[][] rows = null, double[] labels = null) => fit.ToPredictor().Error(rows, labels);

    public static double Width(this PredictionInterval interval) => (interval.Upper - interval.Lower).Value;

    /// <summary>Everything that a fit states or predicts, to the bit.</summary>
    public static object[] Bits(this NonlinearSolution fit) =>
        [fit.RootMeanSquaredError, fit.RootMeanSquaredErrorRange.Upper, fit.LinearRootMeanSquaredError.Value, fit.RootMeanSquaredErrorWithHalfTheLabels, .. Rows.Take(50).Select(row => fit.Predict(row))];
}
