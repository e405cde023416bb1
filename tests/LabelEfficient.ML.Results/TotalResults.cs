using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Results;

/// <summary>Means, totals and the error of another model, over the twenty pools and made-up audits.</summary>
internal static class TotalResults
{
    private const int Labels = 300, Draws = 300, AssistedDraws = 100, Runs = 30;

    public static string Means()
    {
        Dictionary<string, PoolFigures> pools = PoolTable.Measure("Totals", Measure);
        PoolFigures[] all = [.. pools.Values];
        string Spread(Func<PoolFigures, double> figure, string format) => PoolTable.MedianAndRange(all.Select(figure), format);
        string table = PoolTable.Of(["Worth, plain", "Worth, assisted", "Holds, plain", "Holds, assisted", "Groups", "A model's RMSE"], pools, (_, one) =>
            [$"{one.Worth:0.0}×", $"{one.AssistedWorth:0.0}×", $"{one.Holds:0%}", $"{one.AssistedHolds:0%}", $"{one.GroupsHold:0%}", $"{one.ErrorHolds:0%}"]);
        string Audit(string name, Func<Audits, double[]> labels, bool withBook = false) => Markdown.Row(
            [name, .. ((double[])[0.01, 0.1]).Select(share => new Audits(5000, share)).Select(audit => $"{audit.RangeHolds(labels(audit), Labels, 600, withBook):0%}")]);
        return $"""
            ## How good are the totals?

            Each pool is a random 10,000 of its rows, or three quarters of them if that is fewer. It gets {Labels} labels, in {Draws} draws, and
            {AssistedDraws} with assistance. "Worth" is how many times those labels a plain average of random rows needs for the same squared error. It
            cannot pass the pool's size, which holds the small pools down. The groups are the fifths of a pool by its first column of numbers.
            The model is a `FastTree` trained on rows outside the pool. The last four columns say how often a 95% range holds the truth.
            Chance alone moves such a figure by 2.5 points in {Draws} draws, and by 4 in {AssistedDraws}.

            {table}

            On the median pool the mean is worth **{Spread(pool => pool.Worth, "0.0")} times** its labels, and {Spread(pool => pool.AssistedWorth, "0.0")} with assistance. Where the
            features explain little of the label, it is worth about as many as it cost.

            {Markdown.Header("How often the range holds, on the median pool", "Measured")}
            {Markdown.Row("A group of 10 to 19 labels, among twentieths of the pool", Spread(pool => pool.SmallGroupsHold, "0%"))}
            {Markdown.Row("A model's R²", Spread(pool => pool.ShareHolds, "0%"))}
            {Markdown.Row($"A run that stops at a margin of 6% of the label's deviation; {Runs} runs a pool, so this is their mean", $"{all.Average(pool => pool.RunsHold):0%}")}

            Rare events are measured on 5,000 made-up invoices, with {Labels} labels in 600 draws.

            {Markdown.Header("How often the range holds", "1% are wrong", "10% are wrong")}
            {Audit("The share that is wrong", audit => audit.Wrong)}
            {Audit("The amount overpaid, when a label shows any", audit => audit.Overpaid)}
            {Audit("The true value, with the book value as an estimate", audit => audit.Audited, withBook: true)}
            """;
    }

    private static PoolFigures Measure(PublicPool pool)
    {
        var split = new HeldOutSplit(pool.Rows, pool.Labels, 0);
        (double[][] rows, double[] labels) = (split.Rows, split.Labels);
        double[] scores = [.. new MLContext(0).Regression.Trainers.FastTree().Fit(new TestView(split.TestRows, split.TestLabels))
            .Transform(new TestView(rows)).Singles("Score").Select(score => (double)score)];
        double mean = labels.Average(), variance = labels.PopulationVariance(), square = labels.Zip(scores, (label, score) => Math.Pow(label - score, 2)).Average();
        int column = Enumerable.Range(0, rows[0].Length).First(j => rows.Select(row => row[j]).Distinct().Count() > 2);
        double[] fifths = Parts(rows, column, 5), twentieths = Parts(rows, column, 20);
        var draws = Measurements.OverSeeds(Draws, seed =>
        {
            double[] groups = seed % 3 == 0 ? twentieths : fifths;
            var options = new SelectionOptions { Budget = LabelBudget.Rows(Labels), Seed = seed };
            RowSelection chosen = new MLContext().Data.SelectRowsToLabel(new TestView(rows, labels) { Estimates = scores, Weights = groups }, options);
            LeastSquaresSolution plain = chosen.Solve("Label", new FitOptions { GroupColumnName = "Weight" });
            return (
                plain.Mean,
                Assisted: seed < AssistedDraws ? chosen.Solve("Label", new FitOptions { Assisted = true }).Mean : null,
                Error: chosen.Solve("Label", new FitOptions { EstimateColumnNames = ["Estimate"] }).EstimateErrors.GetValueOrDefault("Estimate"),
                Groups: plain.Groups.Where(group => group.Mean is not null).Select(group =>
                    (group.LabelsUsed, Holds: Audits.Holds(group.Mean, labels.Where((_, i) => groups[i] == int.Parse(group.Name, null)).Average()))).ToArray());
        });

        // A range that is not given counts as one that fails.
        double Share(IEnumerable<Figure> figures, double truth) => figures.Average(figure => figure is not null && Audits.Holds(figure, truth) ? 1.0 : 0);
        double Worth(IEnumerable<Figure> means) => 1 / ((means.OfType<Figure>().Average(figure => Math.Pow(figure.Value - mean, 2)) / variance) + (1.0 / rows.Length)) / Labels;
        double GroupsHold(Func<long, bool> size) => draws.SelectMany(draw => draw.Groups).Where(group => size(group.LabelsUsed)).Average(group => group.Holds ? 1.0 : 0);
        Figure[] plain = [.. draws.Select(draw => draw.Mean)], assisted = [.. draws.Take(AssistedDraws).Select(draw => draw.Assisted)];
        return new(
            Worth(plain),
            Worth(assisted),
            Share(plain, mean),
            Share(assisted, mean),
            GroupsHold(used => used >= 20),
            GroupsHold(used => used < 20),
            Share(draws.Select(draw => draw.Error?.RootMeanSquaredError), Math.Sqrt(square)),
            Share(draws.Select(draw => draw.Error?.RSquared), 1 - (square / variance)),
            Audits.Runs(rows, labels, 0.06 * Math.Sqrt(variance), Runs).Holds);
    }

    private static double[] Parts(double[][] rows, int column, int parts)
    {
        var part = new double[rows.Length];
        int rank = 0;
        foreach (int i in Enumerable.Range(0, rows.Length).OrderBy(i => rows[i][column]))
        {
            part[i] = rank++ * parts / rows.Length;
        }

        return part;
    }

    private sealed record PoolFigures(
        double Worth, double AssistedWorth, double Holds, double AssistedHolds, double GroupsHold, double SmallGroupsHold, double ErrorHolds, double ShareHolds, double RunsHold);
}
