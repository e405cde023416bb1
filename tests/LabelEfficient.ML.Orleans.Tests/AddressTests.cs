using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace LabelEfficient.ML.Cluster.Tests;

/// <summary>These read the options of hosts that are never started, so nothing is bound.</summary>
public sealed class AddressTests
{
    // Reserved for documentation.
    private static readonly IPAddress Pod = IPAddress.Parse("192.0.2.7");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_address_from_the_app_or_its_hosting_is_kept_whichever_call_comes_first(bool oursFirst)
    {
        EndpointOptions With(Action<ISiloBuilder> app) => oursFirst ? OptionsOf(AddShards, app) : OptionsOf(app, AddShards);

        EndpointOptions hosted = With(AsKubernetesHostingDoes);
        (hosted.AdvertisedIPAddress, hosted.SiloListeningEndpoint.Address).Should().Be((Pod, IPAddress.Any));
        With(silo => silo.ConfigureEndpoints(Pod, 11111, 30000)).AdvertisedIPAddress.Should().Be(Pod);
        With(silo => silo.Configure<EndpointOptions>(endpoints => endpoints.AdvertisedIPAddress ??= Pod)).AdvertisedIPAddress.Should().Be(Pod);

        static void Listen(ISiloBuilder silo) => silo.Configure<EndpointOptions>(endpoints => endpoints.SiloListeningEndpoint = new(IPAddress.Any, 11111));
        With(Listen).AdvertisedIPAddress.Should().Be(OptionsOf(Listen).AdvertisedIPAddress);
    }

    [Fact]
    public void An_app_that_sets_no_address_stays_on_loopback()
    {
        EndpointOptions options = OptionsOf(AddShards, silo => silo.Services.PostConfigure<EndpointOptions>(endpoints => endpoints.SiloPort = 12345));

        (options.AdvertisedIPAddress, options.SiloPort, options.SiloListeningEndpoint, options.GatewayListeningEndpoint)
            .Should().Be((IPAddress.Loopback, 12345, null, null));
    }

    private static void AddShards(ISiloBuilder silo) => silo.AddLabelEfficient(new Dictionary<string, IDataView>());

    // UseKubernetesHosting fills in whichever of these is unset, after every Configure.
    private static void AsKubernetesHostingDoes(ISiloBuilder silo) => silo.Services.PostConfigure<EndpointOptions>(endpoints =>
    {
        endpoints.AdvertisedIPAddress ??= Pod;
        endpoints.SiloListeningEndpoint ??= new(IPAddress.Any, endpoints.SiloPort);
        endpoints.GatewayListeningEndpoint ??= new(IPAddress.Any, endpoints.GatewayPort);
    });

    private static EndpointOptions OptionsOf(params Action<ISiloBuilder>[] steps)
    {
        using IHost host = new HostBuilder().UseOrleans(silo => Array.ForEach(steps, step => step(silo))).Build();
        return host.Services.GetRequiredService<IOptions<EndpointOptions>>().Value;
    }
}
