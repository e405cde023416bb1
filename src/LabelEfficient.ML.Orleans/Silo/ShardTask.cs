using LabelEfficient.ML.Wire;
using Microsoft.Extensions.Logging;

namespace LabelEfficient.ML.Silo;

/// <summary>One request on one shard. It has a thread of its own, so the silo answers its probes throughout.</summary>
internal sealed partial class ShardTask : IProgress<PassProgress>
{
    private long _rowsRead;
    private volatile byte[]? _result;
    private volatile string? _error;

    public ShardTask(string name, Func<IProgress<PassProgress>, ShardResult> process, ILogger log) => Ended = Task.Factory.StartNew(
        () => Run(name, process, log), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public Task Ended { get; }

    public byte[]? Result => _result;

    /// <summary>Whether the result counts toward the silo's limit on results that are kept.</summary>
    public bool IsKept { get; set; }

    /// <summary>Set when the silo gives the task up. Its cancellation is then no failure of the shard's.</summary>
    public bool IsDropped { get; set; }

    public ShardStatus Status => new(IsDropped, Interlocked.Read(ref _rowsRead), _result?.Length, IsDropped ? null : _error);

    public void Report(PassProgress value) => Interlocked.Exchange(ref _rowsRead, value.RowsRead);

    // ML.NET wraps whatever a cursor's thread throws in an error that says only that a thread failed.
    private static string Describe(Exception exception) =>
        exception.GetBaseException().Message is var cause && exception.Message.Contains(cause, StringComparison.Ordinal)
            ? exception.Message
            : $"{exception.Message} ({cause})";

    [LoggerMessage(LogLevel.Warning, "The shard '{Name}' failed.")]
    private static partial void LogFailure(ILogger log, Exception exception, string name);

    private void Run(string name, Func<IProgress<PassProgress>, ShardResult> process, ILogger log)
    {
        try
        {
            using var stream = new MemoryStream();
            process(this).Save(stream);
            _result = stream.ToArray();
        }
        catch (Exception exception)
        {
            _error = Describe(exception);
            if (!IsDropped)
            {
                LogFailure(log, exception, name);
            }
        }
    }
}
