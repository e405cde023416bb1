using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace LabelEfficient.ML.Examples.Tests;

/// <summary>A page's snippets are one program. Pages under docs/ continue from the first snippet of the guide.</summary>
public sealed partial class SnippetTests
{
    private const string Guide = "docs/guide.md";
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private static readonly string[] Folders = ["", "docs", "examples"];

    public static TheoryData<string> PagesWithSnippets => [.. Pages.Where(page => Snippets(page).Length > 0)];

    private static IEnumerable<string> Pages => Folders.SelectMany(folder => Directory.GetFiles(Repository.PathOf(folder), "*.md"))
        .Select(path => Path.GetRelativePath(Repository.Root, path).Replace('\\', '/'));

    [Theory]
    [MemberData(nameof(PagesWithSnippets))]
    public void Every_snippet_compiles_and_runs(string page)
    {
        string[] setup = page.StartsWith("docs/", StringComparison.Ordinal) && page != Guide ? Snippets(Guide)[..1] : [];
        string program = Compile(Path.GetFileNameWithoutExtension(page), AsOneProgram([.. setup, .. Snippets(page)]));
        using var folder = new ScratchFolder();
        Directory.CreateDirectory(folder["examples/data"]);
        File.Copy(Repository.PathOf("examples/data/diamonds.csv"), folder["examples/data/diamonds.csv"]);
        string host = Path.ChangeExtension(typeof(SnippetTests).Assembly.Location, null);
        var start = new ProcessStartInfo("dotnet", ["exec", "--runtimeconfig", $"{host}.runtimeconfig.json", "--depsfile", $"{host}.deps.json", program])
        {
            WorkingDirectory = folder[""],
        };

        // A warning may advise setting a label to NaN.
        Repository.Run(start).Should().NotBeNullOrWhiteSpace().And.NotMatchRegex(@"(?<!to )\bNaN\b");
    }

    [Fact]
    public void Every_link_between_pages_and_every_test_that_they_name_exists()
    {
        string tests = string.Concat(Directory.GetFiles(Repository.PathOf("tests"), "*Tests.cs", SearchOption.AllDirectories).Select(File.ReadAllText));
        foreach (string page in Pages)
        {
            string path = Repository.PathOf(page), text = File.ReadAllText(path);
            Link().Matches(text).Select(link => Path.Combine(Path.GetDirectoryName(path), link.Groups[1].Value)).Where(target => !Path.Exists(target)).Should().BeEmpty();
            TestName().Matches(text).Select(name => name.Groups[1].Value).Where(name => !tests.Contains($" {name}(", StringComparison.Ordinal)).Should().BeEmpty();
        }
    }

    private static string[] Snippets(string page) => [.. Snippet().Matches(File.ReadAllText(Repository.PathOf(page))).Select(match => match.Groups[1].Value)];

    // A page may add namespaces of its own. Its silo takes free ports, since Orleans' usual ones may be in use.
    private static string AsOneProgram(string[] snippets)
    {
        using TcpListener silo = new(IPAddress.Loopback, 0), gateway = new(IPAddress.Loopback, 0);
        silo.Start();
        gateway.Start();
        string ports = $"{((IPEndPoint)silo.LocalEndpoint).Port}, {((IPEndPoint)gateway.LocalEndpoint).Port}";
        string source = string.Concat(snippets).Replace("UseLocalhostClustering()", $"UseLocalhostClustering({ports})", StringComparison.Ordinal);
        return string.Concat(UsingDirective().Matches(source).Select(directive => directive.Value)) + UsingDirective().Replace(source, "");
    }

    private static string Compile(string name, string source)
    {
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            $"Snippets.{name}", [CSharpSyntaxTree.ParseText(ImplicitUsings), CSharpSyntaxTree.ParseText(source)], references,
            new CSharpCompilationOptions(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable));

        // Beside the assemblies that it needs. CS1701 only says that the library targets an older .NET than the one that runs.
        string program = Path.Combine(AppContext.BaseDirectory, $"{compilation.AssemblyName}.dll");
        compilation.Emit(program).Diagnostics.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning && diagnostic.Id != "CS1701")
            .Select(diagnostic => diagnostic.ToString()).Should().BeEmpty();
        return program;
    }

    [GeneratedRegex(@"```(?:csharp|cs|c#)\r?\n(.*?)```", RegexOptions.Singleline | RegexOptions.IgnoreCase)]
    private static partial Regex Snippet();

    [GeneratedRegex(@"^using [\w.]+;", RegexOptions.Multiline)]
    private static partial Regex UsingDirective();

    [GeneratedRegex(@"\]\((?!http|#)([^)#\s]+)[^)]*\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"`([A-Z][A-Za-z]*(?:_[A-Za-z0-9]+){3,})`")]
    private static partial Regex TestName();
}
