using System.Diagnostics;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>A silo, or the gateway to it, did not answer. It may be back soon.</summary>
internal sealed class SiloLostException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>
/// Calls that always end. Orleans leaves a call to a silo that was killed waiting, but refuses a new one at once, so a
/// call that is slow is sent again. That also finds another gateway, if it was the gateway that died.
/// </summary>
internal sealed class SiloLink(IGrainFactory grains)
{
    private static readonly TimeSpan FirstRepeat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(15);

    private readonly IRelayGrain _relay = grains.GetGrain<IRelayGrain>(0);

    public Task<SiloAddress[]> ActiveSilosAsync(CancellationToken token) => CallAsync(_relay.ActiveSilos, "The cluster", token);

    public Task<object?> SendAsync(SiloAddress silo, Call call, CancellationToken token) =>
        CallAsync(() => _relay.Send(silo, call), $"The silo {silo.Endpoint}", token);

    /// <summary>For a call that only frees memory, which the silo does in time by itself.</summary>
    public async Task TrySendAsync(SiloAddress silo, Call call, CancellationToken token = default) =>
        await ((Task)SendAsync(silo, call, token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private static async Task<T> CallAsync<T>(Func<Task<T>> send, string callee, CancellationToken token)
    {
        var calls = new List<Task<T>>();
        var waited = Stopwatch.StartNew();
        for (TimeSpan wait = FirstRepeat; waited.Elapsed < LongestWait; wait *= 2)
        {
            token.ThrowIfCancellationRequested();
            try
            {
                calls.Add(send());
                calls[^1].Ignore();
                Task<Task<T>> first = Task.WhenAny(calls);
                await ((Task)first.WaitAsync(wait, token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (first.IsCompleted)
                {
                    return await first.Unwrap().ConfigureAwait(false);
                }
            }
            catch (Exception exception)
            {
                throw new SiloLostException($"{callee} cannot be reached: {exception.Message}", exception);
            }
        }

        throw new SiloLostException($"{callee} did not answer in {LongestWait.TotalSeconds} seconds.");
    }
}
