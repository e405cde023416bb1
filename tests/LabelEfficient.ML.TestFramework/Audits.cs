using Microsoft.ML;

namespace LabelEfficient.ML.TestFramework;

/// <summary>Made-up invoices, of which a few are wrong, and how often the ranges for them hold.</summary>
public sealed class Audits
{
    public Audits(int count, double wrongShare, int seed = 1)
    {
        var random = new Random(seed);
        Rows = Synthetic.Gaussian(count, 3, seed);
        Book = Synthetic.Rounded(Rows.Select(row => Math.Round(Math.Exp(6 + (0.5 * row[0]) + (0.7 * random.Gauss())), 2)));
        int[] order = [.. Enumerable.Range(0, count).OrderBy(i => random.NextDouble() * Math.Exp(-0.5 * Rows[i][1]))];
        Wrong = new double[count];
        Array.ForEach(order[..(int)(wrongShare * count)], i => Wrong[i] = 1);
        Overpaid = Synthetic.Rounded(Book.Select((book, i) => Wrong[i] * Math.Round(book * (0.1 + (0.9 * random.NextDouble())), 2)));
        Audited = Synthetic.Rounded(Book.Zip(Overpaid, (book, over) => book - over));
    }

    public double[][] Rows { get; }

    public double[] Book { get; }

    /// <summary>1 where an invoice is overpaid.</summary>
    public double[] Wrong { get; }

    public double[] Overpaid { get; }

    /// <summary>The book value, less what is overpaid.</summary>
    public double[] Audited { get; }

    public static bool Holds(Figure figure, double truth) => figure.Lower <= truth && truth <= figure.Upper;

    /// <summary>Of the draws that saw an event, or of all for a share.</summary>
    public double RangeHolds(double[] labels, int budget, int draws, bool withBook = false) => Measurements.OverSeeds(draws, seed =>
    {
        var options = new SelectionOptions { Budget = LabelBudget.Rows(budget), Seed = seed, Spool = false };
        LeastSquaresSolution solution = new MLContext().Data.SelectRowsToLabel(new TestView(Rows, labels) { Estimates = Book }, options)
            .Solve("Label", new FitOptions { EstimateColumnNames = withBook ? ["Estimate"] : [] });
        return labels == Overpaid && solution.Total.Value == 0 ? (double?)null : Holds(solution.Total, labels.Sum()) ? 1 : 0;
    }).Average().Value;

    /// <summary>Of runs that buy until the mean is within a margin: how often their last range holds, and their median cost.</summary>
    public static (double Holds, double Labels) Runs(double[][] rows, double[] labels, double margin, int runs)
    {
        var outcomes = Measurements.OverSeeds(runs, seed =>
        {
            var selection = new SelectionOptions { Budget = LabelBudget.Rows(rows.Length), Seed = seed };
            LabellingRun run = new MLContext().Data.CreateLabellingRun(new TestView(rows), new() { Selection = selection, TargetMargin = margin });
            LeastSquaresSolution solution = run.RunAsync((asked, _) => Task.FromResult<IReadOnlyList<double>>([.. asked.Select(row => labels[row])])).GetAwaiter().GetResult();
            return (Holds: run.TargetMet && Holds(solution.Mean, labels.Average()), run.Labels.Count);
        });
        return (outcomes.Average(outcome => outcome.Holds ? 1.0 : 0), outcomes.Select(outcome => outcome.Count).Order().ElementAt(runs / 2));
    }
}
