namespace LabelEfficient.ML.TestFramework;

/// <summary>A made-up pool whose every label is known. Its groups are thirds of the rows, unless the family has its own.</summary>
public sealed record World(double[][] Rows, double[] Labels)
{
    public double[] Estimates { get; init; }

    public double[] Groups { get; init; } = [.. Rows.Select((_, i) => i % 3.0)];

    public bool IsShare { get; init; }
}

/// <summary>Families of pools. The generator also picks a family's settings, so no two of its pools are alike.</summary>
public static class Families
{
    private const int Size = 4000;

    /// <summary>Those that the rule for a range was worked out on.</summary>
    public static Dictionary<string, Func<Random, World>> InView { get; } = new()
    {
        ["plain"] = random => Made(random, Between(random, 1, 100), Between(random, 0.2, 3), (level, noise, _, line) => level + line + (noise * random.Gauss())),
        ["skewed"] = random => Made(random, Uniform(random, 0.5, 1.2), 0, (noise, _, _, line) => Math.Exp((line / 2) + (noise * random.Gauss()))),
        ["uneven"] = random => Made(random, Uniform(random, 0.3, 1), 0, (growth, _, row, line) => line + (random.Gauss() * Math.Exp(growth * row[0]))),
        ["share"] = random => Made(random, Between(random, 0.005, 0.5), 0, (rate, _, _, line) => Event(random, rate * Math.Exp(line / 2))) with { IsShare = true },
        ["claims"] = random => Made(random, Between(random, 0.03, 0.4), 0, (rate, _, _, _) => Event(random, rate) * LogNormal(random, 6, 0.7)),
        ["judge"] = random => Judged(random, Uniform(random, 0.1, 0.9), Between(random, 0.005, 0.2)),
        ["ledger"] = random => Ledger(random, Uniform(random, 0.5, 2), Between(random, 0.01, 0.3), random.NextDouble),
        ["signed"] = random => Made(random, Between(random, 0.02, 0.2), 0, (rate, _, _, _) => Event(random, rate) * 500 * random.Gauss()),
        ["regions"] = random => Regions(random, Between(random, 0.01, 0.2), others: 0),
        ["offset"] = random => Made(random, Between(random, 1e3, 1e5), 0, (level, _, _, line) => level + line + random.Gauss()),
        ["fees"] = random => Ledger(random, 0.1, Between(random, 0.01, 0.1), random.NextDouble),
        ["districts"] = random => Regions(random, Between(random, 0.02, 0.2), others: 2),
        ["categories"] = random => Categories(random, random.Next(10, 40)),
    };

    /// <summary>Those that were first run once the rule for a total was settled.</summary>
    public static Dictionary<string, Func<Random, World>> KeptAside { get; } = new()
    {
        ["heavy"] = random => Made(random, Uniform(random, 3, 6), 0, (freedom, _, _, line) => 10 + line + MathNet.Numerics.Distributions.StudentT.Sample(random, 0, 1, freedom)),
        ["counts"] = random => Made(random, Between(random, 0.05, 5), 0, (rate, _, _, line) => MathNet.Numerics.Distributions.Poisson.Sample(random, rate * LogNormal(random, line / 2, 0.5))),
        ["bent"] = random => Made(random, Between(random, 0.1, 1), 0, (noise, _, row, line) => line + (row[0] * row[0]) + (noise * random.Gauss())),
        ["capped"] = random => Made(random, Uniform(random, 95, 112), 0, (level, _, _, line) => Math.Min(100, level + (5 * line) + (5 * random.Gauss()))),
        ["spikes"] = random => Made(random, Between(random, 0.01, 0.1), Between(random, 3, 15), (rate, height, _, line) => 20 + line + random.Gauss() + (height * Event(random, rate))),
        ["refunds"] = random => Ledger(random, Uniform(random, 0.5, 1.5), Between(random, 0.02, 0.2), () => 0.5 * random.Gauss()),
    };

    public static Dictionary<string, Func<Random, World>> All { get; } = InView.Concat(KeptAside).ToDictionary();

    private static double Uniform(Random random, double low, double high) => low + ((high - low) * random.NextDouble());

    private static double Between(Random random, double low, double high) => Math.Exp(Uniform(random, Math.Log(low), Math.Log(high)));

    private static double LogNormal(Random random, double mean, double deviation) => Math.Exp(mean + (deviation * random.Gauss()));

    private static double Event(Random random, double chance) => random.NextDouble() < chance ? 1 : 0;

    // One to six normal features. The label is given two settings, the row, and a line through the features whose deviation is 1.
    private static World Made(Random random, double first, double second, Func<double, double, double[], double, double> label)
    {
        double[][] rows = Synthetic.Gaussian(Size, random.Next(1, 7), random.Next());
        double[] slopes = [.. rows[0].Select(_ => random.Gauss())];
        double length = Math.Sqrt(slopes.Sum(slope => slope * slope));
        return new(rows, Synthetic.Rounded(rows.Zip(Synthetic.Linear(rows, slopes), (row, line) => label(first, second, row, line / length))));
    }

    private static World Judged(Random random, double rate, double wrong)
    {
        World world = Made(random, 0, 0, (_, _, _, _) => Event(random, rate));
        return world with { IsShare = true, Estimates = [.. world.Labels.Select(label => Math.Abs(label - Event(random, wrong)))] };
    }

    private static World Ledger(Random random, double spread, double wrong, Func<double> shareOff)
    {
        World book = Made(random, 0, 0, (_, _, _, _) => LogNormal(random, 6, spread));
        return book with { Estimates = book.Labels, Labels = Synthetic.Rounded(book.Labels.Select(value => value * (1 - (Event(random, wrong) * shareOff())))) };
    }

    // The groups are features too, and the first is nearly all zeros.
    private static World Regions(Random random, double rate, int others)
    {
        double[][] rows = Synthetic.Rows(Size, random.Next(), (own, _) => [.. Synthetic.OneHot(own.Next(3), 3)[1..], .. Enumerable.Range(0, others).Select(_ => own.Gauss())]);
        double[] groups = [.. rows.Select(row => row[0] + (2 * row[1]))];
        IEnumerable<double> labels = rows.Select((row, i) => LogNormal(random, 5 + (0.3 * row.Skip(2).Sum()), 0.6) * (groups[i] > 0 ? 1 : Event(random, rate)));
        return new(rows, Synthetic.Rounded(labels)) { Groups = groups };
    }

    // A few common categories and many rare ones, each with a level of its own.
    private static World Categories(Random random, int count)
    {
        double[] levels = [.. Enumerable.Range(0, count).Select(_ => 2 * random.Gauss())];
        double[][] rows = Synthetic.Rows(Size, random.Next(), (own, _) => Synthetic.OneHot((int)Math.Pow(count + 1, own.NextDouble()) - 1, count));
        return new(rows, Synthetic.Rounded(Synthetic.Linear(rows, levels, 10).Select(level => level + random.Gauss())));
    }
}
