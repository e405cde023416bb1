using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace LabelEfficient.ML.Tool.Tests;

public sealed class EvaluateTests : ToolTest
{
    private const string Evaluate = "evaluate ~pool.csv --label price --seed 1 --repetitions 20 --report ~report.html";

    [Fact]
    public void Choosing_beats_random_rows_when_a_few_rows_are_extreme()
    {
        // One house in a hundred has an estate, and prices that the columns explain less well.
        var random = new Random(1);
        Table pool = Houses.Make(count: 2000).With("land", (_, i) => $"{random.Next(100) + (i % 100 == 0 ? 10_000 : 0)}");
        Save("pool.csv", pool.With("price", (_, i) => Table.Text(pool.Number(i, "price") + (i % 100 == 0 ? random.Next(-3000, 3000) : 0))));

        var target = Run($"{Evaluate} --excess 0.05 --json").Json["target"];

        ((int)target["labelsChosen"]).Should().BeLessThan((int)target["labelsRandom"] / 2);
        File.ReadAllText(PathOf("report.html")).Should().Contain($"about {Table.Text((int)target["labelsChosen"], "N0")} chosen labels");
    }

    [Fact]
    public void The_page_is_self_contained_and_keeps_the_users_text_as_text()
    {
        Save("pool.csv", Houses.Make().Renamed("area", "<script>alert(1)</script>").Renamed("id", "<b>id").Renamed("price", "</title>").Respelled(cell => $"\"><img src=x>{cell}", "city"));

        Run(Evaluate.Replace("price", "</title>")).Succeeded();

        string page = File.ReadAllText(PathOf("report.html"));
        page.Should().ContainAll("&lt;script&gt;alert(1)", "&lt;img src=x&gt;", "&lt;/title&gt;", "&lt;b&gt;id").And.NotContainAny("<script", "<img", "<b>", "<link", "http:", "https:");
        XElement[] charts = [.. Regex.Matches(page, "<svg.*?</svg>", RegexOptions.Singleline).Select(match => XElement.Parse(match.Value))];
        charts.Should().HaveCount(3).And.AllSatisfy(chart =>
        {
            chart.Descendants("text").Should().HaveCountGreaterThan(4);
            chart.Elements().Should().Contain(shape => (string)shape.Attribute("fill") == Reports.ReportCharts.ChosenColor);
        });
    }

    [Fact]
    public void Rows_without_a_label_are_left_out_and_counted()
    {
        Save("pool.csv", Houses.Make().With("price", (cell, i) => i % 4 == 0 ? "" : cell));

        Outcome outcome = Run($"{Evaluate} --json");

        outcome.Error.Should().Contain("Left out 100 rows with no label");
        ((double)outcome.Json["allLabelsHeldOutRmse"]).Should().BeInRange(70, 110, "uniform noise of width 300 has a deviation of 87");
    }

    [Fact]
    public void Labels_that_fit_exactly_have_no_excess_to_measure()
    {
        Save("pool.csv", Houses.Make().With("price", (_, _) => "5"));

        Run(Evaluate).ShouldFailSaying("exactly linear");

        File.Exists(PathOf("report.html")).Should().BeFalse();
    }
}
