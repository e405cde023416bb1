using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LabelEfficient.ML.Examples.Tests;

/// <summary>Holds the library to the drawing on the architecture page. Public types share a namespace, so this follows symbols.</summary>
public sealed partial class ArchitectureTests
{
    private const string Root = "*Catalog.cs";
    private const string ImplicitUsings = "global using System; global using System.Collections.Generic; global using System.IO; "
        + "global using System.Linq; global using System.Threading; global using System.Threading.Tasks;";

    private static readonly string Library = Repository.PathOf("src/LabelEfficient.ML");

    [Fact]
    public void A_folder_uses_only_those_drawn_below_it()
    {
        string drawing = File.ReadAllText(Repository.PathOf("docs/architecture.md")).Split("```")[1];
        var depths = drawing.Split('\n').SelectMany((line, depth) => Folder().Matches(line).Select(name => (name.Value, depth))).ToDictionary();
        SyntaxTree[] trees = [.. SourcesIn(Library).Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path))];
        IEnumerable<MetadataReference> references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("LabelEfficient", StringComparison.Ordinal)).Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create("Library", [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)], references, new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));

        var uses = new HashSet<(string User, string Used)>();
        foreach (SyntaxTree tree in trees)
        {
            SemanticModel model = compilation.GetSemanticModel(tree);
            IEnumerable<ISymbol> symbols = tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>().Select(name => model.GetSymbolInfo(name).Symbol);
            uses.UnionWith(symbols.Where(symbol => symbol is not (null or INamespaceSymbol)).SelectMany(symbol => symbol.DeclaringSyntaxReferences)
                .Select(declaration => (FolderOf(tree), FolderOf(declaration.SyntaxTree))));
        }

        uses.Should().Contain(("Selection", "Sampling"));
        uses.Where(use => use.User != use.Used && depths[use.Used] <= depths[use.User]).Should().BeEmpty();
    }

    [Fact]
    public void No_line_of_source_runs_past_140_columns() => SourcesIn(Repository.PathOf("src"))
        .SelectMany(path => File.ReadLines(path).Select((line, i) => (Place: $"{Path.GetFileName(path)}:{i + 1}", line.Length)))
        .Where(line => line.Length > 140).Select(line => line.Place).Should().BeEmpty();

    private static IEnumerable<string> SourcesIn(string folder) => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
        .Where(path => !path.Split(Path.DirectorySeparatorChar).Intersect(["obj", "bin"]).Any());

    private static string FolderOf(SyntaxTree tree) =>
        Path.GetDirectoryName(Path.GetRelativePath(Library, tree.FilePath)) is { Length: > 0 } folder ? folder : Root;

    [GeneratedRegex(@"(?<=^(\S+  )*)[*A-Z]\S+")]
    private static partial Regex Folder();
}
