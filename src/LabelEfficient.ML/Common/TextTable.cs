using System.Globalization;
using System.Net;
using System.Text;

namespace LabelEfficient.ML.Common;

/// <summary>A result that prints as a table.</summary>
internal interface ITabular
{
    TextTable Table();
}

/// <summary>A small table for people, as aligned text or as HTML. The first column is set left and the others right.</summary>
internal sealed class TextTable(string? caption, string[]? headings, IEnumerable<object?[]> rows)
{
    private readonly string[][] _rows = [.. rows.Select(row => Array.ConvertAll(row, Format))];

    public static TextTable OfFacts(params (string Name, object? Value)[] facts) =>
        new(null, null, facts.Select(fact => new[] { fact.Name, fact.Value }));

    public static string Percent(double share)
    {
        double toThreeDigits = double.Parse(Invariant($"{100 * share:G3}"), CultureInfo.InvariantCulture);
        return double.IsFinite(share) ? Invariant($"{toThreeDigits:0.######}%") : "no bound";
    }

    public override string ToString()
    {
        string[][] lines = headings is null ? _rows : [headings, .. _rows];
        int[] widths = [.. Enumerable.Range(0, lines[0].Length).Select(j => lines.Max(line => line[j].Length))];
        string Pad(string cell, int j) => j == 0 ? cell.PadRight(widths[j]) : cell.PadLeft(widths[j]);
        IEnumerable<string> text = lines.Select(line => string.Join("  ", line.Select(Pad)));
        return string.Join(Environment.NewLine, caption is null ? text : text.Prepend(caption));
    }

    public string ToHtml()
    {
        var html = new StringBuilder();
        foreach (string line in caption?.Split(Environment.NewLine) ?? [])
        {
            html.Append("<p>").Append(WebUtility.HtmlEncode(line)).Append("</p>");
        }

        html.Append("<table>");
        foreach (var (cells, tag) in (headings is null ? [] : new[] { (headings, "th") }).Concat(_rows.Select(row => (row, "td"))))
        {
            html.Append("<tr>").AppendJoin("", cells.Select((cell, j) =>
                $"<{tag} style=\"text-align:{(j == 0 ? "left" : "right")}\">{WebUtility.HtmlEncode(cell)}</{tag}>")).Append("</tr>");
        }

        return html.Append("</table>").ToString();
    }

    private static string Format(object? value) => value switch
    {
        null => "unknown",
        int or long => Invariant($"{value:N0}"),
        double => Invariant($"{value:G6}"),
        _ => Invariant($"{value}"),
    };
}
