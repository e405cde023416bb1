namespace LabelEfficient.ML.Results;

/// <summary>How many digits the arithmetic keeps.</summary>
internal static class Accuracy
{
    public static string Leverage()
    {
        var errors = PoolTable.Measure("Leverage", pool =>
        {
            var ml = new MLContext();
            IDataView raw = pool.View(), normalized = ml.Transforms.NormalizeMeanVariance("Features", fixZero: false).Fit(raw).Transform(raw);
            double Worst(IDataView data) => ml.Transforms.LeverageScores().Fit(data).Transform(data).Singles("Leverage")
                .Zip(pool.Oracle.Leverage, (score, exact) => Math.Abs(score - exact) / exact).Max();
            return (Raw: Worst(raw), Normalized: Worst(normalized));
        }, PublicPool.DesignNames).Values;
        return $"""
            ## Leverage

            Against a QR and SVD in double precision, the largest relative error of any row is {errors.Max(pool => pool.Raw):0.0e0}, which is float32's own rounding.
            After a normalizer, which rounds the features again, it is {errors.Max(pool => pool.Normalized):0.0e0}.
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
