using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Tests;

public sealed class StructureTests : ToolTest
{
    private const string Root = "LabelEfficient.ML.Tool";

    // A folder may use only those on later lines of the architecture page's drawing. The first, empty line is the files at the top.
    private static readonly string[] Order =
    [
        .. File.ReadAllText(Path.Combine(Checkout, "docs", "architecture.md")).Split("```")[3].TrimEnd().Split('\n')
            .Select(line => line.Split("   ")[0].Replace("  ", " ")),
    ];

    private static readonly string Project = Path.Combine(Checkout, "src", Root);

    private static readonly (string Path, string Folder, string Text)[] Sources =
    [
        .. Directory.GetFiles(Project, "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Project, path))
            .Where(path => path.Split(Path.DirectorySeparatorChar)[0] is not ("bin" or "obj"))
            .Select(path => (path, Path.GetDirectoryName(path), File.ReadAllText(Path.Combine(Project, path)))),
    ];

    [Fact]
    public void Each_folder_is_a_namespace_with_a_place_in_the_order()
    {
        Sources.Select(source => source.Folder).Distinct().Should().BeEquivalentTo(Order.SelectMany(line => line.Split(' ')));
        Sources.Where(source => source.Path != "Program.cs").Should().AllSatisfy(source =>
            source.Text.Should().Contain($"namespace {$"{Root}.{source.Folder}".TrimEnd('.')};"));
    }

    [Fact]
    public void A_folder_uses_only_folders_below_it()
    {
        string folders = string.Join('|', Order.Skip(1).SelectMany(line => line.Split(' ')));

        // A sibling namespace is reached by a using, or by its name before a type's.
        var uses = Sources.SelectMany(source => Regex.Matches(source.Text, $@"{Root}\.(?<to>\w+)|(?<![\w.])(?<to>{folders})\.(?<type>[A-Z]\w+)")
            .Where(match => !match.Groups["type"].Success || IsDeclared(match.Groups["type"].Value, match.Groups["to"].Value))
            .Select(match => (source.Path, From: source.Folder, To: match.Groups["to"].Value))
            .Where(use => use.To != use.From));

        uses.Should().NotBeEmpty().And.OnlyContain(use => Level(use.To) > Level(use.From));
    }

    [Fact]
    public void Nothing_hides_a_use()
    {
        Sources.Should().OnlyContain(source => !source.Text.Contains("global using"));
        File.ReadAllText(Path.Combine(Project, $"{Root}.csproj")).Should().NotContain("<Using");

        // Every folder can see the top namespace without a using.
        Sources.Where(source => source.Folder == "").Select(source => source.Path).Should().BeEquivalentTo("Cli.cs", "Program.cs");
        Sources.Where(source => source.Folder != "").Should().OnlyContain(source => !Regex.IsMatch(source.Text, @"\bCli\."));
    }

    private static int Level(string folder) => Array.FindIndex(Order, line => line.Split(' ').Contains(folder));

    private static bool IsDeclared(string type, string folder) =>
        Sources.Any(source => source.Folder == folder && Regex.IsMatch(source.Text, $@"\b(class|record|struct|enum|interface) {type}\b"));
}
