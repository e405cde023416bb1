using System.Text.RegularExpressions;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Tests;

public sealed class ProgressTests : ToolTest
{
    [Theory]
    [InlineData(false, "Reading: 30%\nReading: 80%\nnote: a\\x1b[0m\n")]
    [InlineData(true, "\rReading: 30%\rReading: 40%\rReading: 80%\r            \rnote: a\\x1b[0m\n")]
    public void Progress_starts_after_a_while_and_makes_way_for_notes(bool isTerminal, string expected)
    {
        using var error = new StringWriter { NewLine = "\n" };
        var work = new Work(error, isTerminal, Clock, CancellationToken.None);

        foreach (int second in new[] { 1, 3, 4, 8 })
        {
            Clock.Seconds = second;
            work.Report(new PassProgress("Reading", second, 10));
        }

        work.Note("a\u001b[0m");

        error.ToString().Should().Be(expected);
    }

    [Fact]
    public void A_slow_command_adds_its_progress_to_standard_error_and_nothing_else()
    {
        const string Plan = "plan ~pool.csv --label price --ignore id --json";
        Save("pool.csv", Houses.Make());
        Outcome quick = Run(Plan).Succeeded();

        Clock.Step = 10;
        Outcome slow = Run(Plan).Succeeded();

        ILookup<bool, string> byIsProgress = slow.Error.Split('\n').ToLookup(line => Regex.IsMatch(line, @"^[A-Z][\w .]+: (\d+%|[\d,]+ rows)\s*$"));
        byIsProgress[true].Should().NotBeEmpty();
        byIsProgress[false].Should().Equal(quick.Error.Split('\n'));
        slow.Output.Should().Be(quick.Output);
    }
}
