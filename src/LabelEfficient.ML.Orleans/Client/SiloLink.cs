using System.Diagnostics;
using LabelEfficient.ML.Wire;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace LabelEfficient.ML.Client;

/// <summary>A silo, or the gateway to it, did not answer. It may be back soon.</summary>
internal sealed class SiloLostException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>
/// Calls that always end. Orleans leaves a call to a silo that was killed waiting, but refuses a new one at once, so a
/// call that is slow is sent again. The repeat goes through a gateway that has just answered, in case that is what died.
/// </summary>
internal sealed class SiloLink(IGrainFactory grains)
{
    // A bare grain factory does not show its settings.
    private const int AssumedLimit = 1 << 19;

    private static readonly TimeSpan AfterRefusal = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan FirstRepeat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(15);

    private readonly RelayFinder _finder = new(grains);
    private readonly int _ownLimit = OwnLimit(grains);
    private volatile int _silosLimit = int.MaxValue;

    /// <summary>The least MaxMessageBodySize of the client and the silos, any of which may be the gateway.</summary>
    public int MessageLimit => Math.Min(_ownLimit, _silosLimit);

    public static void CheckOwnLimit(IGrainFactory grains) => CheckLimit(OwnLimit(grains), "the client", nameof(ClientMessagingOptions));

    /// <summary>All that a silo holds, in as many messages as that takes.</summary>
    public async Task<Holdings> SurveyAsync(SiloAddress silo, PassId pass, CancellationToken token)
    {
        var all = (Holdings)(await SendAsync(silo, new Survey(pass, MessageLimit, 0), token).ConfigureAwait(false))!;
        if (all.Copies is not null)
        {
            CheckLimit(all.MessageLimit, $"the silo {silo.Endpoint}", nameof(SiloMessagingOptions));
            lock (_finder)
            {
                _silosLimit = Math.Min(_silosLimit, all.MessageLimit);
            }
        }

        while (all.HasMore)
        {
            var more = (Holdings)(await SendAsync(silo, new Survey(pass, MessageLimit, all.Names.Length), token).ConfigureAwait(false))!;
            all = more.Copies is null ? more
                : more with { Names = [.. all.Names, .. more.Names], Copies = [.. all.Copies!, .. more.Copies] };
        }

        return all;
    }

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

    private static int OwnLimit(IGrainFactory grains) => (grains as IClusterClient)?.ServiceProvider
        .GetService<IOptions<ClientMessagingOptions>>()?.Value.MaxMessageBodySize ?? AssumedLimit;

    private static void CheckLimit(int limit, string where, string options)
    {
        if (limit < MessageSize.Smallest)
        {
            throw new InvalidOperationException(
                $"MaxMessageBodySize is {limit} bytes on {where}, which is too few. Set it to {MessageSize.Advised} or more in {options}.");
        }
    }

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
