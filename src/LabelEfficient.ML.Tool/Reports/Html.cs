using System.Net;
using System.Text;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>One HTML file that needs no network and runs no script.</summary>
internal static class Html
{
    /// <summary>Writes the body under its title, and then the pool's columns and the notes.</summary>
    public static void WritePage(Stream stream, string title, string body, Pool pool, IEnumerable<string> notes) =>
        stream.Write(Encoding.UTF8.GetBytes($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{Escape(title)}</title>
            <style>
            {StyleSheet()}</style>
            </head>
            <body>
            <h1>{Escape(title)}</h1>
            {body}
            <h2>Columns</h2>
            {Table("words", ColumnSummary.Headings, ColumnSummary.TableRows(pool))}
            {Paragraphs(notes)}</body>
            </html>

            """));

    public static string Paragraphs(IEnumerable<string> texts) => string.Concat(texts.Select(text => $"<p>{Escape(text)}</p>\n"));

    public static string Table(string cssClass, string[] headings, IEnumerable<string[]> rows) =>
        $"<table class=\"{cssClass}\">\n{Row("th", headings)}{string.Concat(rows.Select(row => Row("td", row)))}</table>";

    private static string Row(string tag, string[] cells) =>
        $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>\n";

    public static string Escape(string text) => WebUtility.HtmlEncode(Printable.Text(text));

    private static string StyleSheet()
    {
        using var reader = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream("report.css")!);
        return reader.ReadToEnd();
    }
}
