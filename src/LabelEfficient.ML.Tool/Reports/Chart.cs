using System.Net;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>A chart as inline SVG.</summary>
internal sealed class Chart(Axis across, Axis up)
{
    private const int Width = 800;
    private const int Height = 380;
    private const int Left = 96;
    private const int Right = Width - 24;
    private const int Top = 12;
    private const int Bottom = Height - 52;

    private readonly List<string> _shapes = [];

    /// <summary>Points that are not positive have no place on logarithmic axes, and are left out.</summary>
    public void AddLine(IEnumerable<(double X, double Y)> points, string color, bool dashed = false)
    {
        (double X, double Y)[] pixels = [.. points.Select(p => (X: X(p.X), Y: Y(p.Y))).Where(p => double.IsFinite(p.X + p.Y))];
        string path = string.Join(' ', pixels.Select(pixel => $"{pixel.X:F1},{pixel.Y:F1}"));
        string stroke = dashed ? "stroke-width=\"1.5\" stroke-dasharray=\"7 5\"" : "stroke-width=\"2.5\"";
        _shapes.Add($"""<polyline points="{path}" fill="none" stroke="{color}" {stroke}/>""");
        _shapes.AddRange(dashed ? [] : pixels.Select(pixel => $"""<circle cx="{pixel.X:F1}" cy="{pixel.Y:F1}" r="3.5" fill="{color}"/>"""));
    }

    public void AddLevel(double y) =>
        _shapes.Add($"""<path d="M{Left} {Y(y):F1}H{Right}" stroke="#000" stroke-width="1.5" stroke-dasharray="2 4"/>""");

    public void AddDiagonal(double from, double to) =>
        _shapes.Add($"""<path d="M{X(from):F1} {Y(from):F1}L{X(to):F1} {Y(to):F1}" stroke="#000" stroke-dasharray="2 4"/>""");

    public void AddDots(IEnumerable<(double X, double Y)> points, string color, double opacity) => _shapes.Add(
        $"""<g fill="{color}" fill-opacity="{opacity}">"""
        + string.Concat(points.Select(point => $"""<circle cx="{X(point.X):F1}" cy="{Y(point.Y):F1}" r="3.5"/>"""))
        + "</g>");

    public void AddBar(double from, double to, double height, string color)
    {
        string outline = $"M{X(from):F1} {Bottom}V{Y(height):F1}H{X(to):F1}V{Bottom}Z";
        _shapes.Add($"""<path d="{outline}" fill="{color}" stroke="#fff"/>""");
    }

    public string ToSvg(string description)
    {
        string[] parts =
        [
            $"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{WebUtility.HtmlEncode(description)}">""",
            .. across.Ticks.Select(tick => GridLine($"M{X(tick.Value):F1} {Top}V{Bottom + 4}")),
            .. up.Ticks.Select(tick => GridLine($"M{Left - 4} {Y(tick.Value):F1}H{Right}")),
            .. _shapes,
            $"""<path d="M{Left} {Top}H{Right}V{Bottom}H{Left}Z" fill="none" stroke="#808080"/>""",
            .. across.Ticks.Select(tick => Words(tick.Text, X(tick.Value), Bottom + 20, "middle")),
            .. up.Ticks.Select(tick => Words(tick.Text, Left - 8, Y(tick.Value) + 4, "end")),
            Words(across.Title, (Left + Right) / 2, Height - 8, "middle"),
            $"""<g transform="rotate(-90)">{Words(up.Title, -(Top + Bottom) / 2, 14, "middle")}</g>""",
            "</svg>",
        ];
        return string.Join('\n', parts);
    }

    private static string GridLine(string path) => $"""<path d="{path}" stroke="#e5e5e5"/>""";

    private static string Words(string text, double x, double y, string anchor) =>
        $"""<text x="{x:F1}" y="{y:F1}" text-anchor="{anchor}">{WebUtility.HtmlEncode(text)}</text>""";

    private double X(double value) => Left + ((Right - Left) * across.ShareOf(value));

    private double Y(double value) => Bottom - ((Bottom - Top) * up.ShareOf(value));
}
