using System.Text.Json.Nodes;

namespace LabelEfficient.ML.Tool.Tests.Support;

public sealed record Outcome(int ExitCode, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Succeeded().Output);

    public Dictionary<string, double> Coefficients => Json["coefficients"].AsArray().ToDictionary(c => (string)c["name"], c => (double)c["estimate"]);

    public Outcome Succeeded()
    {
        ExitCode.Should().Be(0, "nothing should go wrong, but it said: {0}{1}", Error, Output);
        return this;
    }

    /// <summary>An empty text means that there must be no note at all.</summary>
    public void ShouldNote(string text) => _ = text.Length == 0 ? Error.Should().BeEmpty() : Error.Should().Contain(text);

    public void ShouldFailSaying(params string[] parts)
    {
        ExitCode.Should().Be(Cli.Failed, "it should refuse, but it said: {0}{1}", Error, Output);
        Error.Should().ContainAll(parts).And.NotContain("Exception");
        Output.Should().BeEmpty();
    }
}
