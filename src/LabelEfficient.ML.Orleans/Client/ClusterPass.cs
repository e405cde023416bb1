using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>One request on every shard: finds the silos, replaces those that are lost, and collects the results in order.</summary>
internal sealed class ClusterPass : IAsyncDisposable
{
    private static readonly TimeSpan LookEvery = TimeSpan.FromMilliseconds(250);

    // How long a silo has to say what it has begun, before others may take those shards.
    private static readonly TimeSpan RollCall = TimeSpan.FromSeconds(5);

    // While every silo answers, a shard that none holds is a mistaken name. This allows for one that has only just joined.
    private static readonly TimeSpan Gossip = TimeSpan.FromSeconds(3);

    private readonly ClusterEngine _engine;
    private readonly PassId _id;
    private readonly byte[] _request;
    private readonly ShardBoard _board;
    private readonly CancellationTokenSource _stop;
    private readonly ConcurrentDictionary<SiloAddress, Task> _workers = [];
    private readonly TaskCompletionSource _called = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Task _loops;
    private volatile bool _allAnswered;
    private volatile SiloLostException? _lastLoss;
    private ExceptionDispatchInfo? _failure;

    public ClusterPass(ClusterEngine engine, PassId id, byte[] request, IProgress<long>? rowsRead, CancellationToken token)
    {
        (_engine, _id, _request, _board) = (engine, id, request, new ShardBoard(engine.ShardNames, rowsRead));
        _stop = CancellationTokenSource.CreateLinkedTokenSource(token, engine.Disposed);
        _loops = Task.WhenAll(GuardAsync(FindSilosAsync), GuardAsync(WatchShardsAsync));
    }

    private SiloLink Link => _engine.Link;

    private bool Keeps => _engine.Options.JobName is not null;

    /// <summary>Call it for each shard in turn.</summary>
    public async Task<ShardResult> CollectAsync(int shard)
    {
        try
        {
            while (true)
            {
                Task changed = _board.Changed;
                if (_board.Due() is not var (owner, length))
                {
                    await changed.WaitAsync(_stop.Token).ConfigureAwait(false);
                }
                else if (await FetchAsync(owner, shard, length).ConfigureAwait(false) is { } bytes)
                {
                    _board.Collected(owner, length);
                    _ = Link.TrySendAsync(owner.Address, new Release(_id, shard, Keeps));
                    return ShardResult.Load(bytes);
                }
            }
        }
        catch (OperationCanceledException)
        {
            _failure?.Throw();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await _loops.ConfigureAwait(false);
        await Task.WhenAll(_workers.Values).ConfigureAwait(false);
        _stop.Dispose();
        foreach (SiloAddress silo in _workers.Keys)
        {
            _ = Link.TrySendAsync(silo, new EndPass(_id, Keeps));
        }
    }

    private async Task<MemoryStream?> FetchAsync(Member owner, int shard, int length)
    {
        var bytes = new MemoryStream(length);
        try
        {
            while (bytes.Length < length)
            {
                var fetch = new Fetch(_id, shard, (int)bytes.Length);
                object? chunk = await Link.SendAsync(owner.Address, fetch, _stop.Token).ConfigureAwait(false);
                bytes.Write(chunk as byte[] ?? throw new SiloLostException($"The silo {owner.Address.Endpoint} dropped a result."));
            }
        }
        catch (SiloLostException lost)
        {
            _board.Lose(owner, shard, _lastLoss = lost);
            return null;
        }

        bytes.Position = 0;
        return bytes;
    }

    // A lost silo is tried again. Anything else ends the pass.
    private async Task GuardAsync(Func<Task> work)
    {
        try
        {
            await work().ConfigureAwait(false);
        }
        catch (SiloLostException lost)
        {
            _lastLoss = lost;
        }
        catch (Exception exception)
        {
            if (!_stop.IsCancellationRequested)
            {
                Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(exception), null);
                await _stop.CancelAsync().ConfigureAwait(false);
            }
        }
    }

    private async Task FindSilosAsync()
    {
        while (true)
        {
            await GuardAsync(CallRollAsync).ConfigureAwait(false);
            await Task.Delay(LookEvery, _stop.Token).ConfigureAwait(false);
        }
    }

    private async Task CallRollAsync()
    {
        SiloAddress[] silos = await Link.ActiveSilosAsync(_stop.Token).ConfigureAwait(false);
        var joining = new List<Task<Member>>();
        foreach (SiloAddress silo in silos.Where(silo => !_workers.TryGetValue(silo, out Task? worker) || worker.IsCompleted))
        {
            Task<Member> joined = JoinAsync(silo);
            joining.Add(joined);
            _workers[silo] = GuardAsync(() => WorkAsync(joined));
        }

        Task all = Task.WhenAll(joining);
        all.Ignore();
        await all.WaitAsync(RollCall, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _allAnswered |= _called.TrySetResult() && all.IsCompletedSuccessfully;
    }

    private async Task<Member> JoinAsync(SiloAddress silo)
    {
        var holdings = (Holdings)(await Link.SendAsync(silo, new Survey(_id), _stop.Token).ConfigureAwait(false))!;
        _engine.Remember(silo);
        return _board.Join(silo, holdings);
    }

    private async Task WorkAsync(Task<Member> joined)
    {
        Member member = await joined.ConfigureAwait(false);
        await (Keeps ? _called.Task : Task.CompletedTask).WaitAsync(_stop.Token).ConfigureAwait(false);
        await new SiloWorker(Link, _board, member, _id, _request, _engine.ShardNames).RunAsync(_stop.Token).ConfigureAwait(false);
    }

    private async Task WatchShardsAsync()
    {
        while (true)
        {
            await Task.Delay(LookEvery, _stop.Token).ConfigureAwait(false);

            // Read first, so that the board has every silo that answered.
            bool allAnswered = _allAnswered;
            var (names, unheld) = _board.Unheld();
            bool isMistake = allAnswered && _lastLoss is null && unheld > Gossip;
            if (names.Length > 0 && (isMistake || unheld > _engine.Options.Patience))
            {
                string listed = string.Join(", ", names.Take(10).Select(name => $"'{name}'"));
                string more = names.Length > 10 ? $" and {names.Length - 10} more" : "";
                throw new InvalidOperationException(
                    $"No live silo holds the shard{(names.Length > 1 ? "s" : "")} {listed}{more}. Check the name, or start a silo "
                        + "that registers it with AddLabelEfficient, and run the job again.",
                    _lastLoss);
            }
        }
    }
}
