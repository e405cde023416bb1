namespace LabelEfficient.ML.Results;

/// <summary>How many digits the arithmetic keeps.</summary>
internal static class Accuracy
{
    public static string Leverage()
    {
        string table = PoolTable.Of(["As loaded", "After a normalizer", "Sum of scores − d"], pool =>
        {
            var ml = new MLContext();
            IDataView raw = pool.View(), normalized = ml.Transforms.NormalizeMeanVariance("Features", fixZero: false).Fit(raw).Transform(raw);
            float[] Scores(IDataView data) => ml.Transforms.LeverageScores().Fit(data).Transform(data).Singles("Leverage");
            string Worst(IDataView data) => $"{Scores(data).Zip(pool.Oracle.Leverage, (score, exact) => Math.Abs(score - exact) / exact).Max():0.0e0}";
            return [Worst(raw), Worst(normalized), $"{Scores(raw).Sum(score => (double)score) - pool.Rank:0.0e0}"];
        });
        return $"""
            ## Leverage

            The largest relative error over all rows, against a QR and SVD of the raw features in double precision. Rounding a
            score to float32 alone costs up to 6e-8, and a normalizer rounds the features again.

            {table}
            """;
    }

    public static string Nist()
    {
        IEnumerable<string> rows = NistData.LapackDigits.Select(lapack =>
        {
            var data = NistData.Load(lapack.Key);
            var coefficients = data.Solve().Coefficients;
            return Markdown.Row(
                lapack.Key, $"{NistData.Digits(coefficients.Select(c => c.Estimate), data.Estimates):0.0}", $"{lapack.Value:0.0}",
                $"{NistData.Digits(coefficients.Select(c => c.StandardError.Value), data.StandardErrors):0.0}");
        });
        return $"""
            ## NIST's certified regressions

            Correct digits in the worst value, from `LeastSquares.Solve` on doubles.

            {Markdown.Header("Data set", "Coefficients", "LAPACK's QR", "Standard errors")}
            {string.Join('\n', rows)}
            """;
    }
}
