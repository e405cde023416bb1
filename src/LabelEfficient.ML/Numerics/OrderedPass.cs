using System.Runtime.ExceptionServices;

namespace LabelEfficient.ML.Numerics;

/// <summary>
/// Runs one pass over a stream on all cores. Threads take turns to read a block, work on it while it is still in
/// their cache, and commit in the order of reading. Blocks and their order are fixed, so the result is too, and so
/// is which error is reported.
/// </summary>
internal sealed class OrderedPass<TWorker>(
    Func<TWorker> createWorker, Func<TWorker, bool> read, Action<TWorker> work, Action<TWorker> commit, Cores cores)
    where TWorker : class
{
    // One reader cannot feed more than this, and each worker holds buffers.
    private const int MostWorkers = 16;

    private readonly object _reading = new();
    private readonly object _turn = new();
    private long _blocksRead;
    private long _blocksCommitted;
    private volatile bool _ended;
    private volatile bool _isReading;
    private ExceptionDispatchInfo? _failure;

    public void Run()
    {
        // Many passes are a block or two long, and are over before a second thread could start.
        TWorker first = createWorker();
        if (Step(first) && !_ended && Step(first))
        {
            cores.For(Math.Min(cores.Count, MostWorkers), thread =>
            {
                TWorker? worker = thread == 0 ? first : null;
                while (!_ended && Step(worker ??= createWorker()))
                {
                }
            });
        }

        _failure?.Throw();
    }

    /// <summary>Most waits are far shorter than a sleep and a wake-up. The lock that follows does the real waiting.</summary>
    private static void SpinUntil<T>(Func<T, bool> ready, T state)
    {
        for (int spins = 0; spins < 1000 && !ready(state); spins++)
        {
            Thread.SpinWait(5);
        }
    }

    private bool Step(TWorker worker)
    {
        long block = -1;
        Exception? failure = null;
        try
        {
            SpinUntil(static pass => !pass._isReading, this);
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
                    more = read(worker);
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

                if (!more)
                {
                    return false;
                }
            }

            work(worker);
        }
        catch (Exception exception) when (block >= 0)
        {
            failure = exception;
            _ended = true;
        }

        return CommitInTurn(worker, block, failure);
    }

    private bool CommitInTurn(TWorker worker, long block, Exception? failure)
    {
        SpinUntil(static turn => Volatile.Read(ref turn.Pass._blocksCommitted) == turn.Block, (Pass: this, Block: block));
        lock (_turn)
        {
            while (_blocksCommitted != block)
            {
                Monitor.Wait(_turn);
            }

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
            Volatile.Write(ref _blocksCommitted, block + 1);
            Monitor.PulseAll(_turn);
            return _failure is null;
        }
    }
}
