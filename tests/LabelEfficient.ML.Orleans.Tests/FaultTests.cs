namespace LabelEfficient.ML.Cluster.Tests;

public sealed class FaultTests
{
    internal static readonly string[] Shards = NamedShards.Of("slow", 6);

    /// <summary>Each shard is on two of the three silos.</summary>
    internal static readonly string[][] Holdings = [.. Enumerable.Range(0, 3).Select(silo => Shards.Where((_, shard) => shard % 3 != silo).ToArray())];

    [ThoroughFact]
    public async Task Killing_a_silo_changes_nothing_until_no_live_one_holds_a_shard()
    {
        using var cluster = new LoopbackCluster(node => node, Holdings);
        await cluster.StartAsync();
        double[] undisturbed = await Outcome.HereAsync(Shards);
        var random = new Random(1);
        for (int trial = 0; trial < 10; trial++)
        {
            // The first silo holds the development membership. RedisTests kills that one.
            int victim = random.Next(1, 3);
            (await RunAndKillAsync(cluster, victim, report: random.Next(1, 36), delay: random.Next(20))).Should().Equal(undisturbed);
            await cluster.StartSiloAsync(victim);
        }

        var killBoth = new Reports(report => Array.ForEach(report.Step == "Choosing rows" ? cluster.Silos[1..] : [], silo => silo.Kill()));
        DistributedPool pool = cluster.Open(Shards, new() { Patience = TimeSpan.FromSeconds(8) });
        await pool.Awaiting(_ => Outcome.OfAsync(pool, Outcome.Options with { Progress = killBoth }))
            .Should().ThrowAsync<InvalidOperationException>().WithMessage("No live silo holds the shards 'slow/0', 'slow/3'.*");
    }

    /// <summary>A job makes at least 40 reports: eight in each of five passes.</summary>
    internal static async Task<double[]> RunAndKillAsync(LoopbackCluster cluster, int victim, int report, int delay)
    {
        int reports = 0;
        var kill = new Reports(_ =>
        {
            if (++reports == report)
            {
                Thread.Sleep(delay);
                cluster.Silos[victim].Kill();
            }
        });
        DistributedPool pool = cluster.Open(Shards);
        double[] outcome = await Outcome.OfAsync(pool, Outcome.Options with { Progress = kill });
        reports.Should().BeGreaterThan(report, "the silo must die before the job ends");
        return outcome;
    }
}
