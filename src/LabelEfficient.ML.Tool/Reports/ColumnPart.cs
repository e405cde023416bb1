using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>What one of the pool's columns does to the nonlinear model's predictions.</summary>
/// <param name="Features">Those that it makes.</param>
internal sealed record ColumnPart(Column Column, Feature[] Features, ColumnEffect Effect)
{
    /// <summary>The largest first.</summary>
    public static ColumnPart[] Of(Pool pool, NonlinearSolution solution) =>
    [
        .. pool.Layout.Features.Select((feature, slot) => (Feature: feature, Slot: slot)).GroupBy(one => one.Feature.Column.Name)
            .Select(own => new ColumnPart(
                own.First().Feature.Column, [.. own.Select(one => one.Feature)], solution.EffectOf([.. own.Select(one => one.Slot)])))
            .OrderByDescending(part => part.Effect.Size),
    ];

    /// <summary>A line for a number or a date, and a table for categories.</summary>
    public string ToHtml(string label)
    {
        if (Column.Kind == ColumnKind.Text)
        {
            string Name(IReadOnlyList<double> flags) =>
                Features.Where((_, k) => flags[k] > 0.5).FirstOrDefault()?.Category ?? Column.Categories[0];
            return Html.Table("terms", [Column.Name, $"Predicted {label}"], Effect.Curve.OrderByDescending(point => point.Score)
                .Select(point => new[] { Name(point.Values), Printable.Number(point.Score) }));
        }

        (double X, double Y)[] points = [.. Effect.Curve.Select(point => (Column.Origin + (point.Values[0] / Column.Scale), point.Score))];
        string Format(double x) => Column.Kind == ColumnKind.Date ? $"{DateText.FromTicks(x):yyyy-MM-dd}" : Printable.Number(x);
        var chart = new Chart(
            new Axis(Printable.Text(Column.Name), points.Select(point => point.X), Format, isLogarithmic: false),
            new Axis($"Predicted {Printable.Text(label)}", points.Select(point => point.Y), ReportCharts.Tick, isLogarithmic: false));
        chart.AddLine(points, ReportCharts.ChosenColor);
        return chart.ToSvg($"The mean prediction against {Printable.Text(Column.Name)}");
    }
}
