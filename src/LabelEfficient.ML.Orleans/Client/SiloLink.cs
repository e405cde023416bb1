using System.Diagnostics;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>A silo, or the gateway to it, did not answer. It may be back soon.</summary>
internal sealed class SiloLostException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>
/// Calls that always end. Orleans leaves a call to a silo that was killed waiting, but refuses a new one at once, so a
/// call that is slow is sent again. Each relay is tied to one gateway, so the repeat takes another, in case that is what died.
/// </summary>
internal sealed class SiloLink(IGrainFactory grains)
{
    private const int Relays = 64;

    private static readonly TimeSpan AfterRefusal = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan FirstRepeat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(15);

    private static uint _relaysTried;

    private volatile IRelayGrain _relay = NextRelay(grains);

    public Task<SiloAddress[]> ActiveSilosAsync(CancellationToken token) => CallAsync(relay => relay.ActiveSilos(), "The cluster", token);

    public async Task<object?> SendAsync(SiloAddress silo, Call call, CancellationToken token)
    {
        string callee = $"The silo {silo.Endpoint}";
        object? answer = await CallAsync(relay => relay.Send(silo, call), callee, token).ConfigureAwait(false);
        return answer is Unreachable lost ? throw new SiloLostException($"{callee} cannot be reached: {lost.Cause}") : answer;
    }

    /// <summary>For a call that only frees memory, which the silo does in time by itself.</summary>
    public async Task TrySendAsync(SiloAddress silo, Call call, CancellationToken token = default) =>
        await ((Task)SendAsync(silo, call, token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private static IRelayGrain NextRelay(IGrainFactory grains) =>
        grains.GetGrain<IRelayGrain>(Interlocked.Increment(ref _relaysTried) % Relays);

    private async Task<T> CallAsync<T>(Func<IRelayGrain, Task<T>> send, string callee, CancellationToken token)
    {
        async Task<(IRelayGrain Relay, T Answer)> Through(IRelayGrain relay) => (relay, await send(relay).ConfigureAwait(false));

        var calls = new List<Task<(IRelayGrain Relay, T Answer)>>();
        var waited = Stopwatch.StartNew();
        IRelayGrain? known = null;
        Exception? failure = null;
        for (TimeSpan wait = FirstRepeat; waited.Elapsed < LongestWait;)
        {
            token.ThrowIfCancellationRequested();
            calls.Add(Through(known == _relay ? NextRelay(grains) : known = _relay));
            calls[^1].Ignore();
            Task any = Task.WhenAny(calls);
            await any.WaitAsync(wait, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (calls.Find(call => call.IsCompletedSuccessfully) is { } answered)
            {
                (_relay, T answer) = await answered.ConfigureAwait(false);
                return answer;
            }

            // A gateway that fails says nothing of the silo behind it.
            failure = calls.Find(call => call.IsFaulted)?.Exception?.InnerException ?? failure;
            if (calls.RemoveAll(call => call.IsFaulted || call.IsCanceled) > 0)
            {
                await Task.Delay(AfterRefusal, token).ConfigureAwait(false);
            }
            else
            {
                wait = TimeSpan.FromTicks(Math.Clamp((LongestWait - waited.Elapsed).Ticks, 0, 2 * wait.Ticks));
            }
        }

        throw new SiloLostException($"{callee} did not answer in {LongestWait.TotalSeconds} seconds.", failure);
    }
}
