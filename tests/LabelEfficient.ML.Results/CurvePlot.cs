using ScottPlot;

namespace LabelEfficient.ML.Results;

/// <summary>One panel a pool, on logarithmic axes, and a last one for the legend.</summary>
internal static class CurvePlot
{
    private static readonly (SelectionMethod Method, string Name, Color Color)[] Lines =
        [(SelectionMethod.Uniform, "Random rows (Uniform)", Color.FromHex("#D55E00")), (SelectionMethod.Pivotal, "Chosen rows (Pivotal)", Color.FromHex("#0072B2"))];

    public static void Save(Dictionary<string, LearningCurve> curves, string path)
    {
        var panels = new Multiplot { Layout = new ScottPlot.MultiplotLayouts.Grid(2, 4) };
        panels.AddPlots(curves.Count + 1);
        foreach (var ((pool, curve), plot) in curves.Zip(panels.GetPlots()))
        {
            plot.Add.HorizontalLine(-2, 1, Colors.Gray, LinePattern.Dashed);
            foreach (var (method, _, color) in Lines)
            {
                LearningCurvePoint[] points = [.. curve.Points.Where(point => point.Method == method && point.MeanExcessLoss > 0)];
                plot.Add.ScatterLine(points.Select(point => new Coordinates(Math.Log10(point.Labels), Math.Log10(point.MeanExcessLoss))).ToArray(), color).LineWidth = 2.5f;
            }

            plot.Title(pool);
            plot.XLabel("Labels");
            plot.YLabel("Mean excess");
            plot.Axes.Bottom.SetTicks([2, 3, 4, 5], ["100", "1,000", "10,000", "100,000"]);
            plot.Axes.Left.SetTicks([-3, -2, -1, 0], ["0.1%", "1%", "10%", "100%"]);
            plot.Axes.SetLimits(1.6, 5.3, -3.3, 0.6);
        }

        Plot key = panels.GetPlot(curves.Count);
        key.HideAxesAndGrid();
        key.Legend.FontSize = 16;
        key.ShowLegend(Lines.Select(line => new LegendItem { LabelText = line.Name, LineColor = line.Color, LineWidth = 2.5f }), Alignment.MiddleCenter);
        panels.SavePng(path, 1280, 600);
    }
}
