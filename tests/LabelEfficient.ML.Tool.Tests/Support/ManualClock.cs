namespace LabelEfficient.ML.Tool.Tests.Support;

/// <summary>Time that passes only when a test says so, so that what the tool prints does not depend on the machine's speed.</summary>
public sealed class ManualClock : TimeProvider
{
    public long Seconds { get; set; }

    /// <summary>The seconds that pass whenever the clock is read.</summary>
    public long Step { get; set; }

    public override long TimestampFrequency => 1;

    public override long GetTimestamp() => Seconds += Step;
}
