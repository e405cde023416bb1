using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Examples.Tests;

/// <summary>Runs the commands in a page's console blocks, and holds the page to what they print. A line of dots stands for any lines.</summary>
internal static partial class Transcript
{
    // Another processor rounds differently.
    private const double Tolerance = 0.02;

    public static void Replay(string page, string folder)
    {
        string build = Path.GetFileName(Path.GetDirectoryName(Path.GetDirectoryName(AppContext.BaseDirectory)));
        string tool = Repository.PathOf($"src/LabelEfficient.ML.Tool/bin/{build}/net8.0/labeleff.dll");
        foreach (Match block in Block().Matches(page))
        {
            string[] printed = Lines(Repository.Run(new ProcessStartInfo("dotnet", [tool, .. block.Groups[1].Value.Split(' ')]) { WorkingDirectory = folder }));
            int next = 0;
            foreach (string line in Lines(block.Groups[2].Value).Where(line => line != "..."))
            {
                next = Array.FindIndex(printed, next, other => Agree(line, other)) + 1;
                next.Should().BePositive($"labeleff {block.Groups[1].Value} should print '{line}', and printed:\n{string.Join('\n', printed)}");
            }
        }
    }

    private static string[] Lines(string text) => [.. text.Split('\n').Select(line => Spaces().Replace(line.Trim(), " ")).Where(line => line.Length > 0)];

    private static bool Agree(string shown, string printed) => Number().Replace(shown, "#") == Number().Replace(printed, "#")
        && Numbers(shown).Zip(Numbers(printed), (first, second) => Math.Abs(first - second) <= Tolerance * first).All(isNear => isNear);

    private static IEnumerable<double> Numbers(string line) => Number().Matches(line).Select(number => double.Parse(number.Value, CultureInfo.InvariantCulture));

    [GeneratedRegex(@"```console\r?\n\$ labeleff (.*?)\r?\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"\d+(,\d{3})*(\.\d+)?")]
    private static partial Regex Number();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
