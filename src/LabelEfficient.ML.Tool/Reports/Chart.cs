using System.Net;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>A log-log chart as inline SVG.</summary>
internal sealed class Chart(LogAxis across, LogAxis up)
{
    private const int Width = 800;
    private const int Height = 380;
    private const int Left = 96;
    private const int Right = Width - 24;
    private const int Top = 12;
    private const int Bottom = Height - 52;

    private readonly List<string> _shapes = [];

    /// <summary>Points that are not positive have no place on the axes, and are left out.</summary>
    public void AddLine(IEnumerable<(double X, double Y)> points, string color, bool dashed = false)
    {
        (double X, double Y)[] pixels = [.. points.Where(p => p.X > 0 && p.Y > 0).Select(p => (X(Math.Log10(p.X)), Y(Math.Log10(p.Y))))];
        string path = string.Join(' ', pixels.Select(pixel => $"{pixel.X:F1},{pixel.Y:F1}"));
        string stroke = dashed ? "stroke-width=\"1.5\" stroke-dasharray=\"7 5\"" : "stroke-width=\"2.5\"";
        _shapes.Add($"""<polyline points="{path}" fill="none" stroke="{color}" {stroke}/>""");
        _shapes.AddRange(dashed ? [] : pixels.Select(pixel => $"""<circle cx="{pixel.X:F1}" cy="{pixel.Y:F1}" r="3.5" fill="{color}"/>"""));
    }

    public void AddLevel(double y) =>
        _shapes.Add($"""<path d="M{Left} {Y(Math.Log10(y)):F1}H{Right}" stroke="#000" stroke-width="1.5" stroke-dasharray="2 4"/>""");

    public void AddBar(double from, double to, double height, string color)
    {
        string outline = $"M{X(Math.Log10(from)):F1} {Bottom}V{Y(Math.Log10(height)):F1}H{X(Math.Log10(to)):F1}V{Bottom}Z";
        _shapes.Add($"""<path d="{outline}" fill="{color}" stroke="#fff"/>""");
    }

    public string ToSvg(string description)
    {
        string[] parts =
        [
            $"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{WebUtility.HtmlEncode(description)}">""",
            .. across.Ticks.Select(tick => GridLine($"M{X(tick.Position):F1} {Top}V{Bottom + 4}")),
            .. up.Ticks.Select(tick => GridLine($"M{Left - 4} {Y(tick.Position):F1}H{Right}")),
            .. _shapes,
            $"""<path d="M{Left} {Top}H{Right}V{Bottom}H{Left}Z" fill="none" stroke="#808080"/>""",
            .. across.Ticks.Select(tick => Words(tick.Text, X(tick.Position), Bottom + 20, "middle")),
            .. up.Ticks.Select(tick => Words(tick.Text, Left - 8, Y(tick.Position) + 4, "end")),
            Words(across.Title, (Left + Right) / 2, Height - 8, "middle"),
            $"""<g transform="rotate(-90)">{Words(up.Title, -(Top + Bottom) / 2, 14, "middle")}</g>""",
            "</svg>",
        ];
        return string.Join('\n', parts);
    }

    private static string GridLine(string path) => $"""<path d="{path}" stroke="#e5e5e5"/>""";

    private static string Words(string text, double x, double y, string anchor) =>
        $"""<text x="{x:F1}" y="{y:F1}" text-anchor="{anchor}">{WebUtility.HtmlEncode(text)}</text>""";

    private double X(double position) => Left + ((Right - Left) * (position - across.Low) / (across.High - across.Low));

    private double Y(double position) => Bottom - ((Bottom - Top) * (position - up.Low) / (up.High - up.Low));
}
