using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Results;

/// <summary>Means, totals and the error of another model, over the twenty pools and the raw tables.</summary>
internal static class TotalResults
{
    private const int Labels = 300, Draws = 300, AssistedDraws = 100, Runs = 30, TableDraws = 200, ModelDraws = 20;

    public static string Means()
    {
        Dictionary<string, PoolFigures> pools = PoolTable.Measure("Totals", Measure);
        PoolFigures[] all = [.. pools.Values];
        string Spread(Func<PoolFigures, double> figure, string format) => PoolTable.MedianAndRange(all.Select(figure), format);
        return $"""
            ## How good are the totals?

            Each pool is a random 10,000 of its rows, or three quarters of them if that is fewer. It gets {Labels} labels, in {Draws} draws, and
            {AssistedDraws} with assistance. "Worth" is how many times those labels a plain average of random rows needs for the same squared error.
            Where the features explain little of the label, it is about 1. It cannot pass the pool's size, which holds the small pools down.
            Groups go by a pool's first column of numbers. The model is a `FastTree` trained on other rows.

            {Markdown.Header("Over the twenty pools", "Median, and range")}
            {Markdown.Row("Worth", $"**{Spread(pool => pool.Worth, "0.0")}**")}
            {Markdown.Row("Worth, assisted", Spread(pool => pool.AssistedWorth, "0.0"))}
            {Markdown.Row("The total's range holds", Spread(pool => pool.Holds, "0%"))}
            {Markdown.Row("The same, assisted", Spread(pool => pool.AssistedHolds, "0%"))}
            {Markdown.Row("That of a group of 20 labels or more", Spread(pool => pool.GroupsHold, "0%"))}
            {Markdown.Row("Of 10 to 19", Spread(pool => pool.SmallGroupsHold, "0%"))}
            {Markdown.Row("That of a model's error", Spread(pool => pool.ErrorHolds, "0%"))}
            {Markdown.Row("Of its R²", Spread(pool => pool.ShareHolds, "0%"))}
            {Markdown.Row($"That of a run that stops at 6% of the label's deviation; the mean of {Runs} runs a pool", $"{all.Average(pool => pool.RunsHold):0%}")}
            """;
    }

    public static string OnRawTables()
    {
        var tables = RawTable.All.Select(table =>
        {
            var (view, labels) = table.Featurized();
            IDataView pool = new MLContext().Data.Cache(view);
            RowSelection[] chosen = Measurements.OverSeeds(TableDraws, seed => new MLContext().Data.SelectRowsToLabel(pool, new() { Budget = LabelBudget.Rows(Labels), Seed = seed }));
            var models = Measurements.OverSeeds(ModelDraws, seed =>
            {
                NonlinearSolution fit = chosen[seed].SolveNonlinear();
                double[] scores = [.. fit.ToTransformer().Transform(pool).Singles("Score").Select(score => (double)score)];
                return (fit.Mean, ErrorHolds: Audits.Holds(fit.RootMeanSquaredErrorRange, Math.Sqrt(labels.PopulationVariance() * RawTable.ErrorOf(scores, labels, chosen[seed].RowIndices))));
            });
            Figure[] lines = Measurements.OverSeeds(TableDraws, seed => chosen[seed].Solve("Label").Mean), curves = [.. models.Select(model => model.Mean)];
            var row = (table.Name, Worth: Worth(lines, labels), Holds: Share(lines, labels.Average()), ModelWorth: Worth(curves, labels),
                ModelHolds: Share(curves, labels.Average()), ErrorHolds: models.Average(model => model.ErrorHolds ? 1.0 : 0), Given: lines.Concat(curves).All(mean => mean is not null));
            Console.Error.WriteLine(row);
            return row;
        }).ToArray();
        return $"""
            ## And on raw tables?

            {Labels} labels on `FeaturizeTable`'s features gave a total in every draw on {tables.Count(table => table.Given)} of the {tables.Length} tables. With a line, over {TableDraws} draws,
            the median worth is {PoolTable.MedianAndRange(tables.Select(table => table.Worth), "0.0")} and the range holds in {PoolTable.MedianAndRange(tables.Select(table => table.Holds), "0%")}. With the nonlinear model, over only {ModelDraws},
            the worth is {PoolTable.MedianAndRange(tables.Select(table => table.ModelWorth), "0.0")}. Its total's range holds in {tables.Average(table => table.ModelHolds):0%} of all draws, and its error's in {tables.Average(table => table.ErrorHolds):0%}.
            """;
    }

    // A range that is not given counts as one that fails.
    private static double Share(IEnumerable<Figure> figures, double truth) => figures.Average(figure => figure is not null && Audits.Holds(figure, truth) ? 1.0 : 0);

    private static double Worth(IEnumerable<Figure> means, double[] labels)
    {
        double mean = labels.Average();
        return 1 / ((means.OfType<Figure>().Average(figure => Math.Pow(figure.Value - mean, 2)) / labels.PopulationVariance()) + (1.0 / labels.Length)) / Labels;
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

        double GroupsHold(Func<long, bool> size) => draws.SelectMany(draw => draw.Groups).Where(group => size(group.LabelsUsed)).Average(group => group.Holds ? 1.0 : 0);
        Figure[] plain = [.. draws.Select(draw => draw.Mean)], assisted = [.. draws.Take(AssistedDraws).Select(draw => draw.Assisted)];
        return new(
            Worth(plain, labels),
            Worth(assisted, labels),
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
