using ScottPlot;

namespace LabelEfficient.ML.Results;

/// <summary>A row for each pool, with its savings on a logarithmic axis.</summary>
internal static class SavingsPlot
{
    public static void Save(Dictionary<string, LabelsNeeded> needed, string path)
    {
        var pools = needed.OrderBy(pool => pool.Value.Random / pool.Value.ChosenAssisted).ToArray();
        double[] places = [.. pools.Select((_, i) => (double)i)], ticks = [1, 1.5, 2, 3, 5, 10, 20, 50];
        var plot = new Plot();
        plot.Add.VerticalLine(0, 1, Colors.Gray, LinePattern.Dashed);
        Add("Chosen rows", labels => labels.Chosen, "#0072B2", MarkerShape.FilledCircle);
        Add("Chosen rows, assisted", labels => labels.ChosenAssisted, "#D55E00", MarkerShape.FilledDiamond);
        plot.Axes.Left.SetTicks(places, [.. pools.Select(pool => pool.Key)]);
        plot.Axes.Bottom.SetTicks([.. ticks.Select(Math.Log10)], [.. ticks.Select(tick => $"{tick}×")]);
        plot.XLabel("Labels that random rows need for 1% excess, as a multiple of ours");
        plot.ShowLegend(Alignment.LowerRight);
        plot.SavePng(path, 800, 480);

        void Add(string name, Func<LabelsNeeded, double> labels, string colour, MarkerShape shape) => plot.Add.Markers(
            pools.Select(pool => Math.Log10(pool.Value.Random / labels(pool.Value))).ToArray(), places, shape, 10, Color.FromHex(colour)).LegendText = name;
    }
}
