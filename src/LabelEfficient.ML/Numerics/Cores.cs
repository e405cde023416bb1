using System.Runtime.ExceptionServices;

namespace LabelEfficient.ML.Numerics;

/// <summary>How work is spread over threads, and stopped. No result depends on the number of threads.</summary>
internal static class Cores
{
    private static readonly AsyncLocal<int> Limit = new();
    private static readonly AsyncLocal<CancellationToken> Token = new();

    public static int Count => Limit.Value > 0 ? Limit.Value : Environment.ProcessorCount;

    /// <summary>Sets the thread count for the calling flow, until disposed.</summary>
    public static IDisposable Use(int threads) => new Scope<int>(Limit, threads);

    /// <summary>Makes every pass and factorization in the calling flow watch the token, until disposed.</summary>
    public static IDisposable Watch(CancellationToken token) => new Scope<CancellationToken>(Token, token.CanBeCanceled ? token : Token.Value);

    public static void ThrowIfCancelled() => Token.Value.ThrowIfCancellationRequested();

    /// <summary>Hands the indices out in order, and rethrows the first failure as itself.</summary>
    public static void For(int count, Action<int> body)
    {
        int next = -1;
        ExceptionDispatchInfo? failure = null;
        CancellationToken token = Token.Value;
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

    private sealed class Scope<T> : IDisposable
    {
        private readonly AsyncLocal<T> _slot;
        private readonly T _previous;

        public Scope(AsyncLocal<T> slot, T value)
        {
            (_slot, _previous) = (slot, slot.Value!);
            slot.Value = value;
        }

        public void Dispose() => _slot.Value = _previous;
    }
}
