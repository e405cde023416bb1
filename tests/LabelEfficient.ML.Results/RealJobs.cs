namespace LabelEfficient.ML.Results;

/// <summary>Whether the certificate and the warnings can be trusted when labels are blank, wrong or nearly all bought.</summary>
internal static class RealJobs
{
    private const int Draws = 100;
    private const int ChanceDraws = 200;
    private const int Samples = 150;

    public static string Table()
    {
        var pools = PoolTable.Measure("Mishaps", pool =>
        {
            var mishaps = new Mishaps(pool);
            int slot = Enumerable.Range(0, pool.Rows[0].Length).MaxBy(j => pool.Rows.Select(row => row[j]).Distinct().Count());
            double[] sorted = [.. pool.Rows.Select(row => row[slot]).Order()];
            bool IsAbove(long row, double share) => pool.Rows[row][slot] > sorted[(int)(share * sorted.Length)];
            return (
                Chance: mishaps.Blanks(_ => 0.3, ChanceDraws),
                Top: mishaps.Blanks(row => IsAbove(row, 0.75) ? 1 : 0, Draws).False,
                Faint: mishaps.Blanks(row => IsAbove(row, 0.5) ? 0.4 : 0.2, Draws).False,
                Small: Mishaps.SmallPoolBoundHolds(pool.Rows, pool.Labels, Samples, 4),
                Suspects: mishaps.Suspects(Draws),
                Error: mishaps.ErrorOverTruth(Draws));
        }).Values;
        (string Case, string Measured, IEnumerable<double> Values, string Format)[] rows =
        [
            ("30% of labels blank by chance", "A bound is given", pools.Select(pool => pool.Chance.Given), "0%"),
            ("", "It is given and false", pools.Select(pool => pool.Chance.False), "0%"),
            ("Blank in a feature's top quarter", "A false bound is given", pools.Select(pool => pool.Top), "0%"),
            ("40% blank above its median, 20% below", "A false bound is given", pools.Select(pool => pool.Faint), "0%"),
            ("200 labels on 250 rows", "The bound holds, where there is one", pools.Select(pool => pool.Small).OfType<double>(), "0%"),
            ("One label a thousand times too large", "It is named", pools.Select(pool => pool.Suspects.TypoFound), "0%"),
            ("Five labels are -999", "All are named", pools.Select(pool => pool.Suspects.CodesFound), "0%"),
            ("A tenth of the labels are 0", "All are named", pools.Select(pool => pool.Suspects.ZerosFound), "0%"),
            ("The real labels", "Rows named", pools.Select(pool => pool.Suspects.NamedOnRealLabels), "0.00%"),
            ("", "`RootMeanSquaredError` ÷ the truth", pools.Select(pool => pool.Error), "0.00"),
        ];
        return $"""
            ## What happens when the labelling goes wrong?

            At the assisted fit's budgets, over {Draws} or more draws a pool. The feature is the one with the most values. The thresholds
            for suspects, and the bound's allowance on small pools, were set with these pools in view.

            {Markdown.Header("Case", "Measured", "Median over the twenty pools, and range")}
            {string.Join('\n', rows.Select(row => Markdown.Row(row.Case, row.Measured, PoolTable.MedianAndRange(row.Values, row.Format))))}

            Stray zeros cannot be told from true ones where labels have both signs, as on flights.
            """;
    }
}
