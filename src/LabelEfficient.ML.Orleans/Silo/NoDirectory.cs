using System.Diagnostics.CodeAnalysis;
using Orleans.GrainDirectory;
using Orleans.Metadata;
using Orleans.Runtime.GrainDirectory;

namespace LabelEfficient.ML.Silo;

/// <summary>
/// Keeps relays out of the cluster's grain directory. Orleans looks even a stateless worker up there before its first call,
/// and waits for as long as the silo with that part of the directory is silent.
/// </summary>
internal sealed class NoDirectory : IGrainDirectoryResolver, IGrainDirectory
{
    private static readonly GrainType Relay = GrainType.Create(RelayGrain.TypeName);

    public bool TryResolveGrainDirectory(
        GrainType grainType, GrainProperties? properties, [NotNullWhen(true)] out IGrainDirectory? grainDirectory)
    {
        grainDirectory = grainType == Relay ? this : null;
        return grainDirectory is not null;
    }

    public Task<GrainAddress?> Lookup(GrainId grainId) => Task.FromResult<GrainAddress?>(null);

    public Task<GrainAddress?> Register(GrainAddress address) => Task.FromResult<GrainAddress?>(address);

    public Task Unregister(GrainAddress address) => Task.CompletedTask;

    public Task UnregisterSilos(List<SiloAddress> siloAddresses) => Task.CompletedTask;
}
