using System.Diagnostics;
using System.Globalization;
using ClusterRunner;
using LabelEfficient.ML;
using LabelEfficient.ML.Cluster.Benchmarks;
using LabelEfficient.ML.TestFramework;
using LabelEfficient.ML.Tests.Shards;
using Microsoft.ML;

// The figures of docs/cluster.md. Each job has fresh processes, so that a peak of memory is its own.
const string Project = "tests/LabelEfficient.ML.Orleans.Benchmarks";
const int Rows = 20_000_000, Width = 50, Labels = 5000;
const string Header = "| Job | Seconds | Processor seconds | Client sent, MB | Client received, MB | Client's peak, MB | A silo's peak, MB |\n|---|---|---|---|---|---|---|";
switch (args)
{
    case []:
        Time(1);
        Scale(Rows, Width);
        break;
    case ["time"]:
        Time(3);
        break;
    case ["scale"]:
        Scale(Rows, Width);
        break;
    case ["scale", var rows, var width]:
        Scale(Number(rows), Number(width));
        break;
    case ["wide"]:
        Console.Write($"{Header}\n{Repository.Run(Project, "cluster", "5000", "4096", "2", "4500")}");
        break;
    case ["accuracy"]:
        await AccuracyAsync();
        break;
    case ["alone"]:
        Alone();
        break;
    case ["cluster", var rows, var width, var shards, var labels]:
        await OnClusterAsync(Number(rows), Number(width), Number(shards), Number(labels));
        break;
    default:
        Console.Error.WriteLine("Give no arguments, or one of: time, scale [ROWS FEATURES], wide, accuracy.");
        return 2;
}

return 0;

static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

static SelectionOptions Options(int labels) => new() { Budget = LabelBudget.Rows(labels), Seed = 1 };

static void Time(int repeats)
{
    Console.WriteLine(Header);
    double Seconds(params string[] arguments)
    {
        string line = Repository.Run(Project, arguments);
        Console.Write(line);
        return double.Parse(line.Split('|')[2], CultureInfo.InvariantCulture);
    }

    double[] ratios = [.. Enumerable.Range(0, repeats).Select(_ => Seconds("cluster", $"{Rows}", $"{Width}", "8", $"{Labels}") / Seconds("alone")).Order()];
    Console.WriteLine($"\nTwo silos take {ratios[repeats / 2]:F2} times as long as one process ({ratios[0]:F2} to {ratios[^1]:F2}).\n");
}

static void Scale(int rows, int width)
{
    Console.WriteLine(Header);
    Array.ForEach(["16", "160", "1600"], shards => Console.Write(Repository.Run(Project, "cluster", $"{rows}", $"{width}", shards, $"{Labels}")));
}

static void Alone()
{
    var ml = new MLContext();
    var clock = Stopwatch.StartNew();
    ml.Data.SelectRowsToLabel(TapeRows.View(Rows / 8, Width, 0, 8), Options(Labels)).Solve("Label");
    Console.WriteLine($"| One process | {clock.Elapsed.TotalSeconds:F1} | {Child.ProcessorMilliseconds() / 1e3:F1} | | | {Child.PeakMemory() / 1e6:F0} | |");
}

static async Task OnClusterAsync(int rows, int width, int count, int labels)
{
    string[] shards = NamedShards.Of($"tape/{rows / count}/{width}", count);
    using var traffic = new Traffic();
    using var cluster = new LoopbackCluster(node => node, shards[..(count / 2)], shards[(count / 2)..])
    {
        ShortLived = false,
        CoresEach = Math.Max(1, Environment.ProcessorCount / 2),
    };
    await cluster.StartAsync();
    async Task<double> ProcessorSeconds() => (await cluster.AskAsync("processor") + Child.ProcessorMilliseconds()) / 1e3;
    double atStart = await ProcessorSeconds();
    var clock = Stopwatch.StartNew();
    await using DistributedPool pool = cluster.Open(shards);
    LeastSquaresSolution fit = await (await pool.SelectRowsToLabelAsync(Options(labels))).SolveAsync("Label");
    double seconds = clock.Elapsed.TotalSeconds, silo = (await Task.WhenAll(cluster.Silos.Select(child => child.AskAsync("peak")))).Max();
    Console.WriteLine($"| {rows:N0} × {width:N0} in {count:N0} shards, rank {fit.Rank} | {seconds:F1} | {await ProcessorSeconds() - atStart:F1} "
        + $"| {traffic.Sent / 1e6:F1} | {traffic.Received / 1e6:F1} | {Child.PeakMemory() / 1e6:F0} | {silo / 1e6:F0} |");
}

static async Task AccuracyAsync()
{
    string[] Held(Range range) => [.. UnevenPool.Names.SelectMany(name => NamedShards.Of(name, 4)[range])];
    using var cluster = new LoopbackCluster(node => node, Held(..3), Held(2..));
    await cluster.StartAsync();
    Console.WriteLine("| Pool | Largest gap in a probability | Mean excess ÷ one machine's | The bound held |\n|---|---|---|---|");
    foreach (string name in UnevenPool.Names)
    {
        var pool = UnevenPool.Of(name);
        await using DistributedPool remote = cluster.Open(NamedShards.Of(name, 4));
        double gap = pool.ProbabilityGap(await remote.SelectRowsToLabelAsync(pool.Options(1)), 1);
        var (ratio, holds) = await pool.CompareAsync(remote, 300);
        Console.WriteLine($"| {name} | {gap:0e0} | {ratio:F2} | {holds:0.0%} |");
    }
}
