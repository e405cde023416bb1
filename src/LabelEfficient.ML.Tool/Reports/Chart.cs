using System.Net;
using System.Text;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>
/// A log-log chart as inline SVG. ScottPlot draws the shapes and the browser draws the words,
/// because Skia can draw none on a machine that has no fonts.
/// </summary>
internal sealed class Chart : IDisposable
{
    private const int Width = 800;
    private const int Height = 380;

    private static readonly PixelPadding Margins = new(left: 96, right: 24, bottom: 52, top: 12);

    private readonly Plot _plot = new();
    private readonly LogAxis _x;
    private readonly LogAxis _y;

    public Chart(LogAxis x, LogAxis y)
    {
        (_x, _y) = (x, y);
        _plot.Layout.Fixed(Margins);
        _plot.Axes.Bottom.TickGenerator = Unlabelled(x);
        _plot.Axes.Left.TickGenerator = Unlabelled(y);
        _plot.Axes.Color(Colors.Gray);
    }

    /// <summary>Points that are not positive have no place on the axes, and are left out.</summary>
    public void AddLine(IEnumerable<(double X, double Y)> points, string color, bool dashed = false)
    {
        Coordinates[] positions = [.. points.Select(p => new Coordinates(Math.Log10(p.X), Math.Log10(p.Y))).Where(p => p.AreReal)];
        if (positions.Length > 0)
        {
            var line = _plot.Add.Scatter(positions, Color.FromHex(color));
            (line.LineWidth, line.MarkerSize, line.LinePattern) = dashed ? (1.5f, 0, LinePattern.Dashed) : (2.5f, 7, LinePattern.Solid);
        }
    }

    public void AddLevel(double y) => _plot.Add.HorizontalLine(Math.Log10(y), 1.5f, Colors.Black, LinePattern.Dotted);

    public void AddBar(double from, double to, double height, string color)
    {
        var bar = _plot.Add.Rectangle(Math.Log10(from), Math.Log10(to), _y.Low, Math.Log10(height));
        (bar.FillColor, bar.LineColor) = (Color.FromHex(color), Colors.White);
    }

    public string ToSvg(string description)
    {
        _plot.Axes.SetLimits(_x.Low, _x.High, _y.Low, _y.High);

        // As an image of its own, each drawing keeps its clip paths' ids to itself.
        string shapes = Convert.ToBase64String(Encoding.UTF8.GetBytes(_plot.GetSvgXml(Width, Height)));
        PixelRect area = _plot.LastRender.DataRect;
        string[] parts =
        [
            $"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{WebUtility.HtmlEncode(description)}">""",
            $"""<image width="{Width}" height="{Height}" href="data:image/svg+xml;base64,{shapes}"/>""",
            .. _x.Ticks.Select(tick => Words(tick.Text, _plot.GetPixel(new Coordinates(tick.Position, _y.Low)).X, area.Bottom + 20, "middle")),
            .. _y.Ticks.Select(tick => Words(tick.Text, area.Left - 8, _plot.GetPixel(new Coordinates(_x.Low, tick.Position)).Y + 4, "end")),
            Words(_x.Title, area.HorizontalCenter, Height - 8, "middle"),
            $"""<g transform="rotate(-90)">{Words(_y.Title, -area.VerticalCenter, 14, "middle")}</g>""",
            "</svg>",
        ];
        return string.Join('\n', parts);
    }

    public void Dispose() => _plot.Dispose();

    private static NumericManual Unlabelled(LogAxis axis) => new([.. axis.Ticks.Select(tick => new Tick(tick.Position, "", true))]);

    private static string Words(string text, float x, float y, string anchor) =>
        $"""<text x="{x:F1}" y="{y:F1}" text-anchor="{anchor}">{WebUtility.HtmlEncode(text)}</text>""";
}
