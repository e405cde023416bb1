namespace LabelEfficient.ML.Cluster.Tests;

public sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "It needs Unix signals." : null;
}

public sealed class SilenceTests
{
    [UnixFact]
    public async Task A_silo_that_falls_silent_is_passed_over_as_a_holder_and_as_a_gateway()
    {
        using var cluster = new LoopbackCluster(node => node, FaultTests.Shards, FaultTests.Shards);
        await cluster.StartAsync();

        // Pools take the gateways in turn, so one of the two goes through the silo that stops.
        DistributedPool[] pools = [cluster.Open(FaultTests.Shards), cluster.Open(FaultTests.Shards)];
        await pools[0].PlanLabelsAsync();
        await pools[1].PlanLabelsAsync();
        int reports = 0;
        var freeze = new Reports(_ =>
        {
            if (Interlocked.Increment(ref reports) == 10)
            {
                cluster.Silos[1].Freeze();
            }
        });

        double[] undisturbed = await Outcome.HereAsync(FaultTests.Shards);
        (await Task.WhenAll(pools.Select(pool => Outcome.OfAsync(pool, Outcome.Options with { Progress = freeze }))))
            .Should().AllSatisfy(outcome => outcome.Should().Equal(undisturbed));
    }
}
