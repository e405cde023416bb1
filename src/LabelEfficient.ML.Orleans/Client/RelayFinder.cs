using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>Keeps a relay whose gateway answers. Orleans ties each relay to a gateway, and deals the gateways out in turn.</summary>
internal sealed class RelayFinder(IGrainFactory grains)
{
    private const int Keys = 1024;

    // Callers that each took one new relay at a time could fall into step, and one be dealt the silent gateway every time.
    private const int AskedAtOnce = 8;

    private static readonly TimeSpan LongestSearch = TimeSpan.FromSeconds(1);
    private static readonly object Dealing = new();

    private static uint _keysUsed;

    private volatile IRelayGrain _relay = NextRelay(grains);
    private Task _search = Task.CompletedTask;

    public IRelayGrain Relay => _relay;

    /// <summary>Moves to the first of several relays to answer, if one does. Callers share a search that is under way.</summary>
    public Task SearchAsync()
    {
        lock (Dealing)
        {
            return _search = _search.IsCompleted ? AskSeveralAsync() : _search;
        }
    }

    private static IRelayGrain NextRelay(IGrainFactory grains) => grains.GetGrain<IRelayGrain>(Interlocked.Increment(ref _keysUsed) % Keys);

    private async Task AskSeveralAsync()
    {
        var found = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        int answers = 0;
        async Task AskAsync(IRelayGrain relay)
        {
            await relay.ActiveSilos().ConfigureAwait(false);

            // An answer that comes after the search has given up is still the best that is known.
            if (Interlocked.Increment(ref answers) == 1)
            {
                _relay = relay;
                found.SetResult();
            }
        }

        Task all = Task.WhenAll(Enumerable.Range(0, AskedAtOnce).Select(_ => AskAsync(NextRelay(grains))));
        all.Ignore();
        Task ended = Task.WhenAny(found.Task, all);
        await ended.WaitAsync(LongestSearch).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
