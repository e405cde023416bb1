using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Tests;

public sealed class ProgressTests
{
    [Theory]
    [InlineData(false, "Reading: 30%\nReading: 80%\nnote: a\\x1b[0m\n")]
    [InlineData(true, "\rReading: 30%\rReading: 40%\rReading: 80%\r            \rnote: a\\x1b[0m\n")]
    public void Progress_starts_after_a_while_and_makes_way_for_notes(bool isTerminal, string expected)
    {
        var clock = new ManualClock();
        using var error = new StringWriter { NewLine = "\n" };
        var work = new Work(error, isTerminal, clock, CancellationToken.None);

        foreach (int second in new[] { 1, 3, 4, 8 })
        {
            clock.Seconds = second;
            work.Report(new PassProgress("Reading", second, 10));
        }

        work.Note("a\u001b[0m");

        error.ToString().Should().Be(expected);
    }

    private sealed class ManualClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
