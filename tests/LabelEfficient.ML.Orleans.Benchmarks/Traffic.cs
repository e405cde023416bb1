using System.Diagnostics.Metrics;

namespace LabelEfficient.ML.Cluster.Benchmarks;

/// <summary>The bytes of this process's Orleans messages, headers included, by Orleans' own meters.</summary>
internal sealed class Traffic : IDisposable
{
    private readonly MeterListener _listener = new();
    private long _sent;
    private long _received;

    public Traffic()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Name is "orleans-messaging-sent-messages-size" or "orleans-messaging-received-messages-size")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<int>((instrument, bytes, _, _) =>
            Interlocked.Add(ref instrument.Name.Contains("-sent-", StringComparison.Ordinal) ? ref _sent : ref _received, bytes));
        _listener.Start();
    }

    public long Sent => _sent;

    public long Received => _received;

    public void Dispose() => _listener.Dispose();
}
