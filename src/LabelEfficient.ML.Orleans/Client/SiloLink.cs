using System.Diagnostics;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>A silo, or the gateway to it, did not answer. It may be back soon.</summary>
internal sealed class SiloLostException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>
/// Calls that always end. Orleans leaves a call to a silo that was killed waiting, but refuses a new one at once, so a
/// call that is slow is sent again. The repeat goes through a gateway that has just answered, in case that is what died.
/// </summary>
internal sealed class SiloLink(IGrainFactory grains)
{
    private static readonly TimeSpan AfterRefusal = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan FirstRepeat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(15);

    private readonly RelayFinder _finder = new(grains);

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

    private async Task<T> CallAsync<T>(Func<IRelayGrain, Task<T>> send, string callee, CancellationToken token)
    {
        async Task<T> SendOnceAsync() => await send(_finder.Relay).ConfigureAwait(false);

        var calls = new List<Task<T>>();
        var waited = Stopwatch.StartNew();
        Exception? failure = null;
        for (TimeSpan wait = FirstRepeat; waited.Elapsed < LongestWait;)
        {
            token.ThrowIfCancellationRequested();
            calls.Add(SendOnceAsync());
            calls[^1].Ignore();
            Task any = Task.WhenAny(calls);
            await any.WaitAsync(wait, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (calls.Find(call => call.IsCompletedSuccessfully) is { } answered)
            {
                return await answered.ConfigureAwait(false);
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

            await _finder.SearchAsync().WaitAsync(token).ConfigureAwait(false);
        }

        throw new SiloLostException($"{callee} did not answer in {LongestWait.TotalSeconds} seconds.", failure);
    }
}
