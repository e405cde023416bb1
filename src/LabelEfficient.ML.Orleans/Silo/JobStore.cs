using System.Diagnostics;
using LabelEfficient.ML.Wire;
using Microsoft.Extensions.Logging;

namespace LabelEfficient.ML.Silo;

/// <summary>All that a silo holds for its clients' jobs. Any of it may be lost: the client then asks for the work again.</summary>
internal sealed partial class JobStore : IDisposable
{
    private const long MostKeptBytes = 256 << 20;

    private readonly HeldShard[] _shards;
    private readonly Dictionary<string, HeldShard> _byName;
    private readonly int _messageLimit;
    private readonly TimeSpan _abandonAfter;
    private readonly ILogger _log;
    private readonly Dictionary<string, Job> _jobs = [];
    private readonly Timer _sweeper;
    private long _keptBytes;

    public JobStore(HeldShard[] shards, TimeSpan abandonAfter, int messageLimit, ILogger log)
    {
        (_shards, _abandonAfter, _messageLimit, _log) = (shards, abandonAfter, messageLimit, log);
        _byName = shards.ToDictionary(shard => shard.Name);
        _sweeper = new Timer(_ => Sweep(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
    }

    /// <summary>Null if the shard is not begun, and cannot be until the request arrives.</summary>
    public ShardTask? Begin(Work work)
    {
        lock (_jobs)
        {
            SiloPass? pass = Find(work.Pass);
            ShardTask? task = pass?.Tasks.GetValueOrDefault(work.Attempt)
                ?? pass?.Tasks.Values.FirstOrDefault(begun => begun.Answers(work));
            if (task is null && pass?.Request is { } request && pass.Attempts.Add(work.Attempt))
            {
                task = new ShardTask(work, _byName[work.Name], request, _log);
                pass.Tasks.Add(task.Id, task);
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
                    return Describe(survey);
                case Fetch fetch:
                    byte[]? result = Find(fetch.Pass)?.Tasks.GetValueOrDefault(fetch.Task)?.Result;
                    return result?[fetch.Offset..Math.Min(result.Length, fetch.Offset + ChunkFor(fetch.MessageLimit))];
                case Upload upload:
                    Open(upload.Pass).Receive(upload);
                    break;
                case Release release when Find(release.Pass) is { } pass && pass.Tasks.TryGetValue(release.Task, out ShardTask? task):
                    Release(pass, task, release.Keep);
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

    public int ChunkFor(int clientsLimit) => MessageSize.ChunkWithin(Math.Min(clientsLimit, _messageLimit));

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

    private Holdings Describe(Survey survey)
    {
        // A 1.1 client gives no limit, and asks only once.
        int room = survey.MessageLimit == 0 ? int.MaxValue : ChunkFor(survey.MessageLimit), left = room;
        HeldShard[] page =
        [
            .. _shards.Skip(survey.First)
                .TakeWhile((shard, i) => (left -= 64 + (3 * (shard.Name.Length + (shard.Copy.Version?.Length ?? 0)))) >= 0 || i == 0),
        ];
        int[] begun = [.. Find(survey.Pass)?.Tasks.Values.Where(task => task.IsReusable).Select(task => task.Shard).Take(room / 8) ?? []];
        bool hasMore = survey.First + page.Length < _shards.Length;
        return new Holdings([.. page.Select(shard => shard.Name)], begun, [.. page.Select(shard => shard.Copy)], _messageLimit, hasMore);
    }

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

    private void Release(SiloPass pass, ShardTask task, bool keep)
    {
        if (task.IsKept)
        {
            return;
        }

        if (keep && task is { IsReusable: true, Result: { } result } && _keptBytes + result.Length <= MostKeptBytes)
        {
            task.IsKept = true;
            _keptBytes += result.Length;
        }
        else
        {
            pass.Drop(task);
        }
    }

    private void End(EndPass end, SiloPass pass)
    {
        Array.ForEach([.. pass.Tasks.Values], task => Release(pass, task, end.Keep));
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
