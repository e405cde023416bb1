using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace LabelEfficient.ML.Silo;

/// <summary>Keeps a silo with no address on loopback. Left alone, Orleans listens on the network, with no authentication.</summary>
internal sealed class LoopbackDefault : IPostConfigureOptions<EndpointOptions>
{
    /// <summary>Hosting fills in what is unset, and may be added later. So both defaults, ours and then Orleans', go last.</summary>
    public static IOptionsFactory<EndpointOptions> CreateFactory(IServiceProvider services)
    {
        var steps = services.GetServices<IPostConfigureOptions<EndpointOptions>>()
            .ToLookup(step => step.GetType().Assembly == typeof(EndpointOptions).Assembly);
        return new OptionsFactory<EndpointOptions>(
            services.GetServices<IConfigureOptions<EndpointOptions>>(),
            [.. steps[false], new LoopbackDefault(), .. steps[true]],
            services.GetServices<IValidateOptions<EndpointOptions>>());
    }

    public void PostConfigure(string? name, EndpointOptions options)
    {
        if (IsLocal(options.SiloListeningEndpoint) && IsLocal(options.GatewayListeningEndpoint))
        {
            options.AdvertisedIPAddress ??= IPAddress.Loopback;
        }
    }

    private static bool IsLocal(IPEndPoint? endpoint) => endpoint is null || IPAddress.IsLoopback(endpoint.Address);
}
