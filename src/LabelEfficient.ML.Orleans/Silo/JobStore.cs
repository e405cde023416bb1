using System.Diagnostics;
using LabelEfficient.ML.Wire;
using Microsoft.Extensions.Logging;
using Microsoft.ML;

namespace LabelEfficient.ML.Silo;

/// <summary>All that a silo holds for its clients' jobs. Any of it may be lost: the client then asks for the work again.</summary>
internal sealed partial class JobStore : IDisposable
{
    private const long MostKeptBytes = 256 << 20;

    private readonly Dictionary<string, IDataView> _shards;
    private readonly TimeSpan _abandonAfter;
    private readonly ILogger _log;
    private readonly Dictionary<string, Job> _jobs = [];
    private readonly Timer _sweeper;
    private long _keptBytes;

    public JobStore(Dictionary<string, IDataView> shards, TimeSpan abandonAfter, ILogger log)
    {
        (_shards, _abandonAfter, _log) = (shards, abandonAfter, log);
        _sweeper = new Timer(_ => Sweep(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
    }

    /// <summary>Null if the shard is not begun, and cannot be until the request arrives.</summary>
    public ShardTask? Begin(Work work)
    {
        lock (_jobs)
        {
            SiloPass? pass = Find(work.Pass);
            ShardTask? task = pass?.Tasks.GetValueOrDefault(work.Shard);
            if (task is null && pass?.Request is { } request && pass.Attempts.Add(work.Attempt))
            {
                CancellationToken token = pass.Stop.Token;
                IDataView shard = _shards[work.Name];
                task = new ShardTask(work.Name, progress => request.Value.Process(shard, work.Shard, progress, token), _log);
                pass.Tasks.Add(work.Shard, task);
            }

            return task;
        }
    }

    public object? Handle(Call call)
    {
        lock (_jobs)
        {
            switch (call)
            {
                case Survey survey:
                    return new Holdings([.. _shards.Keys], Find(survey.Pass)?.Tasks.Keys.ToArray() ?? []);
                case Fetch fetch:
                    byte[]? result = Find(fetch.Pass)?.Tasks.GetValueOrDefault(fetch.Shard)?.Result;
                    return result?[fetch.Offset..Math.Min(result.Length, fetch.Offset + Call.ChunkBytes)];
                case Upload upload:
                    Open(upload.Pass).Receive(upload);
                    break;
                case Release release when Find(release.Pass) is { } pass:
                    Release(pass, release.Shard, release.Keep);
                    break;
                case EndPass end when Find(end.Pass) is { } pass:
                    End(end, pass);
                    break;
                case KeepAlive alive:
                    Touch(alive.Job);
                    break;
                case EndJob end:
                    Free(end.Job);
                    break;
            }

            return null;
        }
    }

    public void Dispose()
    {
        _sweeper.Dispose();
        lock (_jobs)
        {
            Array.ForEach([.. _jobs.Keys], Free);
        }
    }

    [LoggerMessage(LogLevel.Information, "The job '{Job}' was abandoned, and is freed.")]
    private static partial void LogAbandoned(ILogger log, string job);

    private Job? Touch(string name)
    {
        Job? job = _jobs.GetValueOrDefault(name);
        job?.Idle.Restart();
        return job;
    }

    private SiloPass? Find(PassId id) => Touch(id.Job)?.Passes.GetValueOrDefault(id.Key);

    private SiloPass Open(PassId id)
    {
        _jobs.TryAdd(id.Job, new Job());
        return Find(id) ?? (_jobs[id.Job].Passes[id.Key] = new SiloPass());
    }

    private void Release(SiloPass pass, int shard, bool keep)
    {
        if (pass.Tasks.GetValueOrDefault(shard) is not { IsKept: false, Result: { } result } task)
        {
            return;
        }

        if (keep && _keptBytes + result.Length <= MostKeptBytes)
        {
            task.IsKept = true;
            _keptBytes += result.Length;
        }
        else
        {
            pass.Tasks.Remove(shard);
        }
    }

    private void End(EndPass end, SiloPass pass)
    {
        Array.ForEach([.. pass.Tasks.Keys], shard => Release(pass, shard, end.Keep));
        pass.End();
        if (pass.Tasks.Count == 0)
        {
            _jobs[end.Pass.Job].Passes.Remove(end.Pass.Key);
        }
    }

    private void Free(string name)
    {
        foreach (SiloPass pass in _jobs.Remove(name, out Job? job) ? job.Passes.Values : Enumerable.Empty<SiloPass>())
        {
            pass.End();
            _keptBytes -= pass.Tasks.Values.Sum(task => (long)task.Result!.Length);
        }
    }

    private void Sweep()
    {
        lock (_jobs)
        {
            foreach (string name in _jobs.Keys.Where(name => _jobs[name].Idle.Elapsed > _abandonAfter).ToArray())
            {
                Free(name);
                LogAbandoned(_log, name);
            }
        }
    }

    private sealed class Job
    {
        public Dictionary<string, SiloPass> Passes { get; } = [];

        public Stopwatch Idle { get; } = Stopwatch.StartNew();
    }
}
