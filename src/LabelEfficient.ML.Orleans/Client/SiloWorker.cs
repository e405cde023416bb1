using System.Diagnostics;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>Keeps one silo busy for one pass. It gives the silo one shard at a time, since a shard takes all its cores.</summary>
internal sealed class SiloWorker(SiloLink link, ShardBoard board, Member member, PassId pass, byte[] request, IReadOnlyList<string> names)
{
    private static readonly TimeSpan KeepAliveEvery = TimeSpan.FromSeconds(1);

    /// <summary>Ends when the silo is lost, or the pass is.</summary>
    public async Task RunAsync(CancellationToken token)
    {
        int? shard = null;
        try
        {
            for (var quiet = Stopwatch.StartNew(); !member.IsLost; token.ThrowIfCancellationRequested())
            {
                Task changed = board.Changed;
                if ((shard = board.Claim(member)) is { } claimed)
                {
                    await ProcessAsync(claimed, token).ConfigureAwait(false);
                    quiet.Restart();
                }
                else if (quiet.Elapsed >= KeepAliveEvery)
                {
                    await link.SendAsync(member.Address, new KeepAlive(pass.Job), token).ConfigureAwait(false);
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
            board.Lose(member, shard, lost);
            throw;
        }
    }

    private async Task ProcessAsync(int shard, CancellationToken token)
    {
        var work = new Work(pass, shard, names[shard], Guid.NewGuid());
        for (int uploads = 0; !member.IsLost;)
        {
            var status = (ShardStatus)(await link.SendAsync(member.Address, work, token).ConfigureAwait(false))!;
            if (status.Error is { } error)
            {
                throw new InvalidOperationException($"The shard '{work.Name}' failed on the silo {member.Address.Endpoint}. {error}");
            }

            if (status.NeedsRequest)
            {
                await (++uploads <= 2 ? UploadAsync(token) : throw Forgot()).ConfigureAwait(false);
                continue;
            }

            board.Update(member, shard, status);
            if (status.ResultLength is not null)
            {
                return;
            }
        }
    }

    private SiloLostException Forgot() =>
        new($"The silo {member.Address.Endpoint} keeps dropping the job, as it does if another client ends one of the same JobName.");

    private async Task UploadAsync(CancellationToken token)
    {
        for (int offset = 0; offset < request.Length; offset += Call.ChunkBytes)
        {
            byte[] chunk = request[offset..Math.Min(request.Length, offset + Call.ChunkBytes)];
            await link.SendAsync(member.Address, new Upload(pass, offset, request.Length, chunk), token).ConfigureAwait(false);
        }
    }
}
