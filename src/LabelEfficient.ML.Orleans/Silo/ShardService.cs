using LabelEfficient.ML.Wire;
using Microsoft.Extensions.Logging;
using Orleans.Services;

namespace LabelEfficient.ML.Silo;

[Alias("labeleff.shards")]
internal interface IShardService : IGrainService
{
    [Alias("handle")]
    Task<object?> Handle(Call call);
}

/// <summary>A grain service is tied to its silo. A grain with a placement hint would land elsewhere in silence if that one died.</summary>
internal sealed class ShardService(GrainId id, global::Orleans.Runtime.Silo silo, ILoggerFactory logs, JobStore jobs)
    : GrainService(id, silo, logs), IShardService
{
    private const string OldClient = "The client, or its gateway, runs LabelEfficient.ML.Orleans 1.1, which does not check that copies "
        + "of a shard agree. Update the package on the client and on every silo.";

    // A quick shard is done in one call, and a slow one costs few.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(250);

    public async Task<object?> Handle(Call call)
    {
        if (call is not Work work)
        {
            return jobs.Handle(call);
        }

        if (work.Terms is null)
        {
            return new ShardStatus(NeedsRequest: false, 0, null, OldClient);
        }

        if (jobs.Begin(work) is not { } task)
        {
            return new ShardStatus(NeedsRequest: true, 0, null, null);
        }

        await task.Ended.WaitAsync(LongestWait)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

        // A character takes up to three bytes.
        ShardStatus status = task.Status;
        int room = jobs.ChunkFor(work.Terms.MessageLimit) / 3;
        return status.Error?.Length > room ? status with { Error = $"{status.Error[..room]}... The silo's log has the rest." } : status;
    }
}
