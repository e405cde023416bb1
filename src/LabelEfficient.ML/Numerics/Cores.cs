using System.Runtime.ExceptionServices;

namespace LabelEfficient.ML.Numerics;

/// <summary>The threads that some work may use, and the token that stops it. No result depends on the number of threads.</summary>
internal readonly record struct Cores(int Count, CancellationToken Token)
{
    /// <summary>For work too short to share out or to stop.</summary>
    public static Cores One => new(1, default);

    /// <summary>For work inside a pass or a loop that has already given every core something to do.</summary>
    public Cores Alone => this with { Count = 1 };

    public static Cores All(CancellationToken token = default) => new(Environment.ProcessorCount, token);

    public void ThrowIfCancelled() => Token.ThrowIfCancellationRequested();

    /// <summary>Hands the indices out in order, and rethrows the first failure as itself.</summary>
    public void For(int count, Action<int> body)
    {
        int next = -1;
        ExceptionDispatchInfo? failure = null;
        CancellationToken token = Token;
        int threads = Math.Min(Count, count);
        if (threads > 1)
        {
            Parallel.For(0, threads, _ => Drain());
        }
        else
        {
            Drain();
        }

        failure?.Throw();

        void Drain()
        {
            try
            {
                for (int i; Volatile.Read(ref failure) is null && (i = Interlocked.Increment(ref next)) < count;)
                {
                    token.ThrowIfCancellationRequested();
                    body(i);
                }
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
            }
        }
    }
}
