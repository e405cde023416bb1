using LabelEfficient.ML;

namespace Diamonds;

/// <summary>Lays out fits beside the all-labels fit, whose mean squared error is <paramref name="leastLoss"/>.</summary>
internal sealed class ComparisonTable(double leastLoss)
{
    private readonly List<string> _lines = [$"{"Fitted on",-26}{"Labels",8}{"RMSE ($)",10}{"Excess",9}{"Median",9}{"95th pct",10}"];

    public void AddFit(string name, long labels, double loss) => _lines.Add(Line(name, labels, (loss / leastLoss) - 1));

    public void AddDraws(string name, LearningCurvePoint draws) =>
        _lines.Add($"{Line(name, draws.Labels, draws.MeanExcessLoss)}{draws.MedianExcessLoss,9:0.00%}{draws.ExcessLoss95,10:0.00%}");

    public override string ToString() => string.Concat(_lines.Select(line => line + Environment.NewLine));

    private string Line(string name, long labels, double excess) => $"{name,-26}{labels,8:N0}{Math.Sqrt(leastLoss * (1 + excess)),10:N1}{excess,9:0.00%}";
}
