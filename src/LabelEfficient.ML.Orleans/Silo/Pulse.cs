using Microsoft.ML;

namespace LabelEfficient.ML.Silo;

/// <summary>When a reading last showed a sign of life, which is what tells a slow one from a blocked one.</summary>
internal sealed class Pulse : IProgress<PassProgress>
{
    private long _lastBeat = Environment.TickCount64;
    private long _rowsRead;

    public long RowsRead => Volatile.Read(ref _rowsRead);

    public TimeSpan Quiet => TimeSpan.FromMilliseconds(Math.Max(0, Environment.TickCount64 - Volatile.Read(ref _lastBeat)));

    public void Beat() => Volatile.Write(ref _lastBeat, Environment.TickCount64);

    public void Report(PassProgress value)
    {
        Volatile.Write(ref _rowsRead, value.RowsRead);
        Beat();
    }

    /// <summary>
    /// The same rows, with a beat for each. It is a stock filter that drops nothing, because the library sees through stock
    /// steps to keep labels lazy. Behind a view of our own, a TakeRows would compute every label.
    /// </summary>
    public IDataView Watch(IDataView view) => new MLContext(0).Data.FilterByCustomPredicate<NoColumns>(view, _ =>
    {
        Beat();
        return false;
    });

    private sealed class NoColumns;
}
