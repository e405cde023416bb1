using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Distributed;

/// <summary>Sends one operation's requests to the shards. It yields their results one at a time, so they are never all in memory.</summary>
internal sealed record ShardDriver(IShardEngine Engine, IProgress<PassProgress>? Progress, CancellationToken Token)
{
    public Cores Cores => Cores.All(Token);

    /// <summary>Runs a job on a thread of its own: combining parts is long work, which must not hold up the engine's messages.</summary>
    public Task<T> Start<T>(Func<ShardDriver, T> job) =>
        Task.Factory.StartNew(() => Engine.RunCall(() => job(this)), Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Each shard's part, in order of shard number. It throws unless every shard gives exactly one.</summary>
    public IEnumerable<PayloadReader> Run(ShardWork work, string step, long? totalRows = null)
    {
        var request = new ShardRequest(work);
        var reporter = new Reporter(Progress, step, totalRows);
        reporter.Report(0);
        int next = 0;
        foreach (ShardResult result in Engine.RunAsync(request, reporter, Token).ToBlockingEnumerable(Token))
        {
            Token.ThrowIfCancellationRequested();
            if (result.Round != request.Id || result.ShardNumber != next++)
            {
                throw new InvalidOperationException(Invariant(
                    $"The engine gave a result of shard {result.ShardNumber} out of turn, or for another request. It must yield one "
                    + $"for each shard, in order of their numbers."));
            }

            yield return PayloadReader.OfPart(result.Payload);
        }

        if (next < Engine.ShardNames.Count)
        {
            throw new InvalidOperationException(
                $"The engine gave no result for the shard '{Engine.ShardNames[next]}'. It must yield one for each shard, or throw.");
        }

        reporter.Finish();
    }

    private sealed class Reporter(IProgress<PassProgress>? progress, string step, long? total) : IProgress<long>
    {
        private long _rows;

        public void Report(long value) => progress?.Report(new(step, _rows = value, total));

        public void Finish() => progress?.Report(new(step, total ?? _rows, total ?? _rows));
    }
}
