using System.Diagnostics;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>Keeps one silo busy for one pass. It gives the silo one shard at a time, since a shard takes all its cores.</summary>
internal sealed class SiloWorker(ClusterEngine engine, ShardBoard board, Member member, PassId pass, byte[] request)
{
    private static readonly TimeSpan KeepAliveEvery = TimeSpan.FromSeconds(1);

    private SiloLink Link => engine.Link;

    /// <summary>Ends when the silo is lost, or the pass is.</summary>
    public async Task RunAsync(CancellationToken token)
    {
        Claim? claim = null;
        try
        {
            for (var quiet = Stopwatch.StartNew(); !member.IsLost; token.ThrowIfCancellationRequested())
            {
                Task changed = board.Changed;
                if ((claim = board.Claim(member)) is not null)
                {
                    await ProcessAsync(claim, token).ConfigureAwait(false);
                    quiet.Restart();
                }
                else if (quiet.Elapsed >= KeepAliveEvery)
                {
                    await Link.SendAsync(member.Address, new KeepAlive(pass.Job), token).ConfigureAwait(false);
                    quiet.Restart();
                }
                else
                {
                    await changed.WaitAsync(KeepAliveEvery, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                }
            }
        }
        catch (SiloLostException lost)
        {
            engine.Silent[member.Address] = true;
            board.Lose(member, claim?.Shard, lost);
            throw;
        }
    }

    private async Task ProcessAsync(Claim claim, CancellationToken token)
    {
        var work = new Work(pass, claim.Shard, engine.ShardNames[claim.Shard], Guid.NewGuid(), engine.TermsFor(claim));
        for (int uploads = 0; !member.IsLost;)
        {
            var status = (ShardStatus)(await Link.SendAsync(member.Address, work, token).ConfigureAwait(false))!;
            if (status.Error is { } error)
            {
                throw new InvalidOperationException($"The shard '{work.Name}' failed on the silo {member.Address.Endpoint}. {error}");
            }

            if (status.NeedsRequest)
            {
                await (++uploads <= 2 ? UploadAsync(token) : throw Forgot()).ConfigureAwait(false);
                continue;
            }

            if (!board.Update(member, claim, status) || (status.ResultLength is null && IsPassedOver(claim, status)))
            {
                await Link.SendAsync(member.Address, new Release(pass, claim.Shard, Keep: false, status.Task), token).ConfigureAwait(false);
                return;
            }

            if (status.ResultLength is not null)
            {
                return;
            }
        }
    }

    // Features cost only time to read again, so they move early. Labels may be slow, and would be paid for twice.
    private bool IsPassedOver(Claim claim, ShardStatus status)
    {
        bool isBlocked = status.Quiet > engine.Options.StallTimeout;
        if ((isBlocked || (!status.ReadsLabels && status.Quiet > engine.Options.Patience)) && board.TryPassOver(member, claim))
        {
            return true;
        }

        return !isBlocked ? false : throw new InvalidOperationException(
            $"The shard '{engine.ShardNames[claim.Shard]}' has given no row for {status.Quiet.TotalSeconds:0} seconds on the silo "
                + $"{member.Address.Endpoint}, and no other copy can stand in. See what its cursor is waiting for. If one row or label "
                + "can take this long, raise ClusterJobOptions.StallTimeout.");
    }

    private SiloLostException Forgot() =>
        new($"The silo {member.Address.Endpoint} keeps dropping the job, as it does if another client ends one of the same JobName.");

    private async Task UploadAsync(CancellationToken token)
    {
        for (int offset = 0; offset < request.Length;)
        {
            byte[] chunk = request[offset..Math.Min(request.Length, offset + MessageSize.ChunkWithin(Link.MessageLimit))];
            await Link.SendAsync(member.Address, new Upload(pass, offset, request.Length, chunk), token).ConfigureAwait(false);
            offset += chunk.Length;
        }
    }
}
