using LabelEfficient.ML.Wire;
using Microsoft.Extensions.Logging;

namespace LabelEfficient.ML.Silo;

/// <summary>One request on one shard. It has a thread of its own, so the silo answers its probes throughout.</summary>
internal sealed partial class ShardTask : IDisposable
{
    private readonly Work _work;
    private readonly Terms _terms;
    private readonly HeldShard _shard;
    private readonly Pulse _pulse = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly CancellationToken _dropped;
    private volatile byte[]? _result;
    private volatile Fingerprint? _fingerprint;
    private volatile string? _error;
    private volatile bool _readsLabels;
    private volatile bool _isReusable;

    public ShardTask(Work work, HeldShard shard, Lazy<ShardRequest> request, ILogger log)
    {
        (_work, _terms, _shard, _dropped) = (work, work.Terms!, shard, _stop.Token);
        Ended = Task.Factory.StartNew(() => Run(request, log), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public Task Ended { get; }

    public Guid Id => _work.Attempt;

    public int Shard => _work.Shard;

    public byte[]? Result => _result;

    /// <summary>Whether the result is sure to be what another client would get by asking the same of the same versions.</summary>
    public bool IsReusable => _isReusable;

    /// <summary>Whether the result counts toward the silo's limit on results that are kept.</summary>
    public bool IsKept { get; set; }

    public ShardStatus Status
    {
        get
        {
            // In this order, so that whatever ends the task comes with all that was learned before it.
            var (result, error, isDropped) = (_result, _error, _dropped.IsCancellationRequested);
            return new(
                isDropped, _pulse.RowsRead, result?.Length, isDropped ? null : error, Id, _readsLabels, _pulse.Quiet, _fingerprint);
        }
    }

    private bool IsDeclined => _readsLabels && !_terms.MayReadLabels;

    public bool Answers(Work work) => work.Attempt == Id
        || (work.Shard == Shard && work.Terms is { } terms && terms.Compares == _terms.Compares && !IsDeclined
            && (terms.Client == _terms.Client || (IsReusable && _error is null && terms.Versions == _terms.Versions)));

    /// <summary>Gives the task up. Its cancellation is then no failure of the shard's.</summary>
    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
    }

    // ML.NET wraps whatever a cursor's thread throws in an error that says only that a thread failed.
    private static string Describe(Exception exception) =>
        exception.GetBaseException().Message is var cause && exception.Message.Contains(cause, StringComparison.Ordinal)
            ? exception.Message
            : $"{exception.Message} ({cause})";

    [LoggerMessage(LogLevel.Warning, "The shard '{Name}' failed.")]
    private static partial void LogFailure(ILogger log, Exception exception, string name);

    private void Run(Lazy<ShardRequest> request, ILogger log)
    {
        try
        {
            var dryRun = new DryRun(request.Value, _shard.View.Schema, Shard);
            _pulse.Beat();
            if (_terms.Compares)
            {
                _fingerprint = (_terms.ComparedColumn ?? dryRun.FeatureColumn()) is { } column
                    ? FeatureHasher.Of(_shard.View, column, _pulse, _dropped)
                    : Fingerprint.None;
            }
            else
            {
                Process(request.Value, dryRun);
            }
        }
        catch (Exception exception)
        {
            _error = Describe(exception);
            if (!_dropped.IsCancellationRequested)
            {
                LogFailure(log, exception, _shard.Name);
            }
        }
    }

    private void Process(ShardRequest request, DryRun dryRun)
    {
        // Features other than those that were compared are no better known than labels.
        _readsLabels = !dryRun.NeedsOnlyFeatures(out string? column) || (column is not null && column != (_terms.ComparedColumn ?? column));
        if (IsDeclined)
        {
            return;
        }

        // The request vouches for the features, if it names its rows. Only a version can vouch for anything else.
        _isReusable = _terms.Keeps && (!_readsLabels || _shard.Copy.Version is not null) && dryRun.NamesItsRows();
        ShardResult result = (_readsLabels || _shard.SlowFor == _terms.Client ? null : TryUnwatched(request))
            ?? request.Process(_pulse.Watch(_shard.View), Shard, _pulse, _dropped);
        using var stream = new MemoryStream();
        result.Save(stream);
        _result = stream.ToArray();
    }

    // A view that is not watched can be read on every core, but reports seldom. Features cost nothing to read again.
    private ShardResult? TryUnwatched(ShardRequest request)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_dropped);
        CancellationToken token = stop.Token;
        Task<ShardResult> reading = Task.Factory.StartNew(
            () => request.Process(_shard.View, Shard, _pulse, token), token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        reading.Ignore();
        while (Task.WaitAny([reading], 100, _dropped) < 0)
        {
            if (_pulse.Quiet > _terms.WatchAfter)
            {
                stop.Cancel();
                _shard.SlowFor = _terms.Client;
                _pulse.Beat();
                return null;
            }
        }

        return reading.GetAwaiter().GetResult();
    }
}
