using LabelEfficient.ML.Wire;
using Orleans.Concurrency;
using Orleans.Runtime.Services;

namespace LabelEfficient.ML.Silo;

/// <summary>A stateless worker, so that it runs on the gateway and depends on no other silo.</summary>
[StatelessWorker(1), Reentrant, GrainType(TypeName)]
internal sealed class RelayGrain(ISiloStatusOracle membership, IServiceProvider services) : Grain, IRelayGrain
{
    public const string TypeName = "labeleff.relay";

    private readonly ServiceFinder _finder = new(services);

    public Task<SiloAddress[]> ActiveSilos() => Task.FromResult(membership.GetApproximateSiloStatuses(onlyActive: true).Keys.ToArray());

    public async Task<object?> Send(SiloAddress silo, Call call)
    {
        try
        {
            return await _finder.On(silo).Handle(call);
        }
        catch (Exception exception)
        {
            return new Unreachable(exception.Message);
        }
    }

    private sealed class ServiceFinder(IServiceProvider services) : GrainServiceClient<IShardService>(services)
    {
        public IShardService On(SiloAddress silo) => GetGrainService(silo);
    }
}
