using System.Globalization;

namespace LabelEfficient.ML.Tool.Output;

/// <summary>Values as they are shown to people.</summary>
internal static class Printable
{
    /// <summary>The text with control characters spelled out, so that a cell cannot drive the terminal.</summary>
    public static string Text(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? $"\\x{(int)c:x2}" : c.ToString())) : text;

    /// <summary>Six digits, or every whole one, with an exponent only where the zeros would be too many to count.</summary>
    public static string Number(double? value) => value switch
    {
        null => "-",
        { } number when Math.Abs(number) is >= 1e6 and < 1e15 => $"{number:N0}",
        { } number when Math.Abs(number) is >= 1000 and < 1e6 => $"{double.Parse($"{number:G6}", CultureInfo.InvariantCulture):#,0.##}",
        { } number => $"{number + 0:G6}",
    };

    /// <summary>A figure that is known only roughly.</summary>
    public static string Rounded(double value) => Math.Abs(value) is >= 1000 and < 1e15 ? $"{value:N0}" : $"{value + 0:G4}";

    /// <summary>A fraction as a percentage with three significant digits.</summary>
    public static string Percent(double fraction) => fraction is >= 1 and < 1e7 ? $"{100 * fraction:N0}%" : $"{100 * fraction:G3}%";

    /// <summary>An excess planned before any label is seen. With barely more labels than features, its size means nothing.</summary>
    public static string PlannedExcess(double excess) =>
        excess <= 1 ? Percent(excess) : "over 100%, as the labels are too few for these features";

    public static string Name(SelectionMethod method) => method.ToString().ToLowerInvariant();

    public static string Listed(IReadOnlyCollection<string> items, int most = 10) =>
        string.Join(", ", items.Take(most)) + (items.Count > most ? $" and {items.Count - most:N0} more" : "");

    /// <summary>0-based positions in the pool, as a sheet numbers them.</summary>
    public static string Rows(IReadOnlyCollection<long> rows) =>
        $"row{(rows.Count == 1 ? "" : "s")} {Listed([.. rows.Select(row => $"{row + 1}")])}";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";
}
