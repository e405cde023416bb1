using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>One request on every shard: finds the silos, replaces those that are lost, and collects the results in order.</summary>
internal sealed class ClusterPass : IAsyncDisposable
{
    private static readonly TimeSpan LookEvery = TimeSpan.FromMilliseconds(250);

    // How long a silo has to say what it holds and has begun, before the others start without it.
    private static readonly TimeSpan RollCall = TimeSpan.FromSeconds(5);

    // While every silo answers, a shard that none holds is a mistaken name. This allows for one that has only just joined.
    private static readonly TimeSpan Gossip = TimeSpan.FromSeconds(3);

    private readonly ClusterEngine _engine;
    private readonly PassId _id;
    private readonly byte[] _request;
    private readonly ShardBoard _board;
    private readonly CancellationTokenSource _stop;
    private readonly ConcurrentDictionary<SiloAddress, Task> _workers = [];
    private readonly Task _loops;
    private volatile bool _allAnswered;
    private volatile SiloLostException? _lastLoss;
    private ExceptionDispatchInfo? _failure;

    public ClusterPass(ClusterEngine engine, PassId id, byte[] request, IProgress<long>? rowsRead, CancellationToken token)
    {
        (_engine, _id, _request, _board) = (engine, id, request, new ShardBoard(engine.ShardNames, engine.Copies, rowsRead));
        _stop = CancellationTokenSource.CreateLinkedTokenSource(token, engine.Disposed);
        _loops = Task.WhenAll(GuardAsync(FindSilosAsync), GuardAsync(WatchShardsAsync));
    }

    private SiloLink Link => _engine.Link;

    private bool Keeps => _engine.Options.JobName is not null;

    /// <summary>The next shard's result.</summary>
    public async Task<ShardResult> CollectAsync()
    {
        try
        {
            while (true)
            {
                _stop.Token.ThrowIfCancellationRequested();
                Task changed = _board.Changed;
                if (_board.TakeNext() is { } ready)
                {
                    return ShardResult.Load(ready);
                }

                if (_board.Due() is not { } due)
                {
                    await changed.WaitAsync(_stop.Token).ConfigureAwait(false);
                }
                else if (await FetchAsync(due).ConfigureAwait(false) is { } bytes)
                {
                    _board.Collected(due, bytes);
                    _ = Link.TrySendAsync(due.Owner.Address, new Release(_id, due.Shard, Keeps, due.Task));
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

    private async Task<MemoryStream?> FetchAsync(Finished due)
    {
        var (owner, shard, task, length) = due;
        var bytes = new MemoryStream(length);
        try
        {
            while (bytes.Length < length)
            {
                var fetch = new Fetch(_id, shard, (int)bytes.Length, task, Link.MessageLimit);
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
        var joining = new Dictionary<SiloAddress, Task<Member>>();
        foreach (SiloAddress silo in silos.Where(silo => !_workers.TryGetValue(silo, out Task? worker) || worker.IsCompleted))
        {
            Task<Member> joined = joining[silo] = JoinAsync(silo);
            _workers[silo] = GuardAsync(() => WorkAsync(joined));
        }

        Task expected = Task.WhenAll(joining.Where(entry => !_engine.Silent.ContainsKey(entry.Key)).Select(entry => entry.Value));
        expected.Ignore();
        await expected.WaitAsync(RollCall, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Token.ThrowIfCancellationRequested();
        foreach (var (silo, joined) in joining)
        {
            // A silo that does not agree with the others ends the pass before anything is read.
            if (joined.Exception?.InnerException is InvalidOperationException)
            {
                await joined.ConfigureAwait(false);
            }

            if (!joined.IsCompleted)
            {
                _engine.Silent[silo] = true;
            }
        }

        _allAnswered |= _board.Open() && joining.Values.All(joined => joined.IsCompletedSuccessfully);
    }

    private async Task<Member> JoinAsync(SiloAddress silo)
    {
        Holdings holdings = await Link.SurveyAsync(silo, _id, _stop.Token).ConfigureAwait(false);
        _engine.Remember(silo);
        _engine.Silent.TryRemove(silo, out _);
        return _board.Join(new Member(silo, _engine.Copies.Admit(silo, holdings)), holdings.Begun);
    }

    private async Task WorkAsync(Task<Member> joined)
    {
        Member member = await joined.ConfigureAwait(false);
        await new SiloWorker(_engine, _board, member, _id, _request).RunAsync(_stop.Token).ConfigureAwait(false);
    }

    private async Task WatchShardsAsync()
    {
        while (true)
        {
            await Task.Delay(LookEvery, _stop.Token).ConfigureAwait(false);

            // Read first, so that the board has every silo that answered.
            bool allAnswered = _allAnswered;
            var (shards, unheld) = _board.Unheld();
            if (shards.Length > 0 && _engine.Copies.CanForgetLabelSources && _board.HaveStandIns(shards))
            {
                throw new InvalidOperationException(_board.ExplainUnheld(shards), new SourceLostException(_lastLoss));
            }

            bool isMistake = allAnswered && _lastLoss is null && unheld > Gossip;
            if (shards.Length > 0 && (isMistake || unheld > _engine.Options.Patience))
            {
                throw new InvalidOperationException(_board.ExplainUnheld(shards), _lastLoss);
            }
        }
    }
}
