using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LabelEfficient.ML.Examples.Tests;

/// <summary>
/// Rewrites a page's program so that every fit in it is handed to <see cref="ModelJudge"/>. A fit is a call of Fit, of
/// CrossValidate, or of anything that returns a type of ours with a RootMeanSquaredError.
/// </summary>
internal sealed partial class FitMarker(SemanticModel model) : CSharpSyntaxRewriter
{
    private static readonly string Judge = $"global::{typeof(ModelJudge).FullName}";

    private int _marked;

    /// <summary>The fits whose type says that they may be models, and that must therefore have been run.</summary>
    public Dictionary<int, string> Models { get; } = [];

    /// <summary>Carries what a page says in comments just above a snippet into the program, where the snippet begins.</summary>
    public static string Heading(string comments) => $"/*snippet {comments.ReplaceLineEndings(" ")}*/\n";

    public override SyntaxNode VisitAwaitExpression(AwaitExpressionSyntax node) =>
        IsSolution(model.GetTypeInfo(node).Type) ? Mark(node, (ExpressionSyntax)base.VisitAwaitExpression(node), ++_marked, mayBeModel: true) : base.VisitAwaitExpression(node);

    public override SyntaxNode VisitInvocationExpression(InvocationExpressionSyntax node)
    {
        var visited = (InvocationExpressionSyntax)base.VisitInvocationExpression(node);
        if (model.GetSymbolInfo(node).Symbol is not IMethodSymbol method
            || !(IsSolution(method.ReturnType) || method.Name == "CrossValidate" || (method.Name == "Fit" && Is(method.ReturnType, nameof(ITransformer)))))
        {
            return visited;
        }

        int id = ++_marked;
        if (node.ArgumentList.Arguments is [var first, ..] && Is(model.GetTypeInfo(first.Expression).Type, nameof(IDataView)))
        {
            ExpressionSyntax rows = visited.ArgumentList.Arguments[0].Expression;
            visited = visited.ReplaceNode(rows, SyntaxFactory.ParseExpression($"{Judge}.FittedOn({id}, {rows})"));
        }

        return Mark(node, visited, id, method.Name != "Fit" || MayPredict(method.ReturnType));
    }

    private static bool Is(ITypeSymbol type, string name) => type is not null && type.AllInterfaces.Prepend(type).Any(other => other.Name == name);

    private static bool IsOurs(ITypeSymbol type) => type?.ContainingAssembly?.Name.StartsWith("LabelEfficient.", StringComparison.Ordinal) == true;

    private static bool IsSolution(ITypeSymbol type) => IsOurs(type) && (!type.GetMembers(ModelJudge.StatedError).IsEmpty || IsSolution(type.BaseType));

    private static bool MayPredict(ITypeSymbol type) => type is INamedTypeSymbol { Name: "TransformerChain", TypeArguments: [var last] }
        ? MayPredict(last)
        : type.TypeKind == TypeKind.Interface || Is(type, "IPredictionTransformer") || IsOurs(type);

    private ExpressionSyntax Mark(ExpressionSyntax node, ExpressionSyntax visited, int id, bool mayBeModel)
    {
        string before = node.SyntaxTree.ToString()[..node.SpanStart];
        string comments = Comments().Matches(before).LastOrDefault()?.Groups[1].Value ?? "";
        string least = LeastRSquared().Match(comments) is { Success: true } stated ? stated.Groups[1].Value : "null";
        string rows = ScoredOn().Match(comments) is { Success: true } named ? named.Groups[1].Value : "null";
        string text = string.Join(' ', node.ToString().Split((char[])null, StringSplitOptions.RemoveEmptyEntries));
        if (mayBeModel)
        {
            Models[id] = text;
        }

        return SyntaxFactory.ParseExpression($"{Judge}.Judge({id}, {SymbolDisplay.FormatLiteral(text, quote: true)}, {visited}, {least}, {rows})").WithTriviaFrom(node);
    }

    [GeneratedRegex(@"/\*snippet (.*?)\*/")]
    private static partial Regex Comments();

    [GeneratedRegex(@"<!-- r2: ([\d.]+) -->")]
    private static partial Regex LeastRSquared();

    [GeneratedRegex(@"<!-- scored on: (\w+) -->")]
    private static partial Regex ScoredOn();
}
