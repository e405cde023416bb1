using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace LabelEfficient.ML.Numerics;

/// <summary>
/// Runs one pass over a stream on all cores. Threads take turns to read a block, work on it while it is still in
/// their cache, and commit in the order of reading. Blocks and their order are fixed, so the result is too, and so
/// is which error is reported. The first block is committed before a second thread starts.
/// </summary>
internal sealed class OrderedPass<TWorker>(
    Func<TWorker> createWorker, Func<TWorker, bool> read, Action<TWorker> work, Action<TWorker> commit, Cores cores)
    where TWorker : class
{
    // One reader cannot feed more than this, and each worker holds buffers.
    private const int MostThreads = 16;

    // A thread that finishes out of turn leaves its block for another to commit, and goes on with one of these.
    private const int SpareWorkers = 3;

    private static readonly TimeSpan QuickRead = TimeSpan.FromMicroseconds(250);
    private static readonly TimeSpan LongestAwake = TimeSpan.FromMilliseconds(10);

    private readonly object _reading = new();
    private readonly object _turn = new();
    private readonly int _threads = Math.Min(cores.Count, MostThreads);
    private readonly Dictionary<long, (TWorker Worker, Exception? Failure)> _waiting = [];
    private readonly Stack<TWorker> _idle = [];
    private int _workers;
    private long _blocksRead;
    private long _blocksCommitted;
    private volatile bool _ended;
    private volatile bool _isReading;
    private volatile bool _isQuick;
    private ExceptionDispatchInfo? _failure;

    private bool LacksWorker => !_ended && _idle.Count == 0 && _workers == _threads + SpareWorkers;

    public void Run()
    {
        // Many passes are a block or two long, and are over before a second thread could start.
        TWorker? first = Step(Step(Spare()));
        if (first is not null)
        {
            cores.For(_threads, thread =>
            {
                for (TWorker? worker = thread == 0 ? first : Spare(); worker is not null;)
                {
                    worker = Step(worker);
                }
            });
        }

        _failure?.Throw();
    }

    /// <summary>Does one block. Returns the worker for this thread's next, or null if there is no next.</summary>
    private TWorker? Step(TWorker? worker)
    {
        long block = -1;
        Exception? failure = null;
        try
        {
            if (worker is null || !Read(worker, ref block))
            {
                return null;
            }

            work(worker);
        }
        catch (Exception exception) when (block >= 0)
        {
            failure = exception;
            _ended = true;
        }

        lock (_turn)
        {
            if (block != _blocksCommitted)
            {
                _waiting.Add(block, (worker!, failure));
                worker = null;
            }
        }

        return worker is null ? Spare() : CommitInTurn(worker, failure);
    }

    private bool Read(TWorker worker, ref long block)
    {
        StayAwakeWhile(static pass => pass._isReading);
        lock (_reading)
        {
            if (_ended)
            {
                return false;
            }

            bool more = false;
            _isReading = true;
            block = _blocksRead++;
            try
            {
                cores.ThrowIfCancelled();
                long start = Stopwatch.GetTimestamp();
                more = read(worker);
                _isQuick = Stopwatch.GetElapsedTime(start) < QuickRead;
                return more;
            }
            finally
            {
                // Set inside the lock, so that nobody touches a source that has thrown.
                if (!more)
                {
                    _ended = true;
                }

                _isReading = false;
            }
        }
    }

    /// <summary>Commits this thread's block, and then those that were waiting for it.</summary>
    private TWorker? CommitInTurn(TWorker own, Exception? failure)
    {
        for ((TWorker Worker, Exception? Failure) next = (own, failure); ;)
        {
            Commit(next.Worker, next.Failure);
            lock (_turn)
            {
                if (next.Worker != own)
                {
                    _idle.Push(next.Worker);
                }

                Monitor.PulseAll(_turn);
                if (!_waiting.Remove(++_blocksCommitted, out next))
                {
                    return _ended ? null : own;
                }
            }
        }
    }

    private void Commit(TWorker worker, Exception? failure)
    {
        try
        {
            if (failure is null && _failure is null)
            {
                commit(worker);
            }
        }
        catch (Exception exception)
        {
            failure = exception;
            _ended = true;
        }

        _failure ??= failure is null ? null : ExceptionDispatchInfo.Capture(failure);
    }

    /// <summary>
    /// A thread that sleeps is often woken on its waker's core, and the two then take turns there while another core idles.
    /// So where blocks come quickly a thread yields instead, for long enough that the system moves it.
    /// </summary>
    private void StayAwakeWhile(Func<OrderedPass<TWorker>, bool> isBusy)
    {
        var spinner = default(SpinWait);
        for (long start = Stopwatch.GetTimestamp(); _isQuick && isBusy(this) && Stopwatch.GetElapsedTime(start) < LongestAwake;)
        {
            spinner.SpinOnce(sleep1Threshold: -1);
        }
    }

    private TWorker? Spare()
    {
        StayAwakeWhile(static pass => pass.LacksWorker);
        lock (_turn)
        {
            while (LacksWorker)
            {
                Monitor.Wait(_turn);
            }

            if (_ended || _idle.Count > 0)
            {
                return _ended ? null : _idle.Pop();
            }

            _workers++;
        }

        return createWorker();
    }
}
