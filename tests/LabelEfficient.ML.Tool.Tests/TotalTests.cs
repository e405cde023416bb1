using System.Text.Json.Nodes;

namespace LabelEfficient.ML.Tool.Tests;

/// <summary>labeleff total, and what fit claims when the labels or an estimate cannot be trusted.</summary>
public sealed class TotalTests : ToolTest
{
    private const string Total = "total ~pool.csv --sheet ~sheet.csv --label price";

    private static readonly Table Invoices = Make();

    [Fact]
    public void Without_features_the_mean_is_the_plain_average_and_an_estimate_narrows_its_range()
    {
        Save("pool.csv", Invoices.Only("id", "price"));
        Outcome selected = Run(Select).Succeeded();
        JsonNode plain = Follow(selected, "--json").Json;
        ((double)plain["mean"]["value"]).Should().BeApproximately(Load("sheet.csv").Numbers("price").Average(), 1e-9);
        ((double)plain["total"]["upper"]).Should().BeApproximately(1000 * (double)plain["mean"]["upper"], 1e-6);
        Run(Fit).ShouldFailSaying("No column can serve as a feature", "labeleff total");

        Save("pool.csv", Invoices.Only("id", "book", "price"));
        Run($"{Select} --estimate book").Succeeded();
        JsonNode helped = Run($"{Total} --json").Json;
        Width(helped["total"]).Should().BeLessThan(Width(plain["total"]) / 5);
        ((long)helped["randomLabels"]).Should().BeGreaterThan(500);
        double error = Math.Sqrt(Invoices.Numbers("price").Zip(Invoices.Numbers("book"), (price, book) => Math.Pow(price - book, 2)).Average());
        ((double)helped["estimates"][0]["rootMeanSquaredError"]["value"]).Should().BeApproximately(error, 0.25 * error);
    }

    [Fact]
    public void Groups_need_not_be_features_and_a_small_one_says_that_it_has_no_range()
    {
        Save("pool.csv", Invoices);
        Run($"{Select} --ignore region").Succeeded();

        JsonArray groups = Run($"{Total} --by region --json").Json["groups"].AsArray();
        groups.Select(group => ((string)group["name"], (int)group["rows"], group["total"] is null)).Should().Equal(("", 10, true), ("north", 490, false), ("south", 500, false));
        double south = Invoices.Numbers("price").Where((_, i) => i % 2 == 1).Sum();
        ((double)groups[2]["total"]["value"]).Should().BeApproximately(south, 0.02 * south);
        Run($"{Total} --by region").Succeeded().Output.Should().ContainAll("(blank)", "1 group had too few", "A plain average would need about");
        Run($"{Total} --by price").ShouldFailSaying("--by names the label");
        Run($"{Total} --by county").ShouldFailSaying("county");
    }

    [Fact]
    public void A_margin_leads_to_the_round_that_meets_it_and_too_few_labels_to_one_that_gives_a_range()
    {
        Save("pool.csv", Invoices.Only("id", "price"));
        Run("select ~pool.csv --label price --labels 2 --seed 1 --output ~sheet.csv").Succeeded();
        Outcome few = Run(Total).Succeeded();
        few.Output.Should().Contain("no total of 'price' with a range, because there are too few labels");
        Run($"{Total} --json").Json["mean"].Should().BeNull();
        Follow(few).Succeeded();
        Run($"{Total} --json").Json["mean"].Should().NotBeNull();

        Save("pool.csv", Invoices);
        File.Delete(PathOf("sheet.csv"));
        Run("select ~pool.csv --label price --labels 30 --seed 1 --output ~sheet.csv").Succeeded();
        Follow(Run($"{Total} --margin 1").Succeeded()).Succeeded();
        Width(Run($"{Total} --json").Json["mean"]).Should().BeInRange(1, 3);
        Run($"{Total} --margin -1").ExitCode.Should().Be(2);
    }

    [Fact]
    public void Blank_rows_come_before_new_ones_and_a_percentage_of_a_share_is_points()
    {
        Save("pool.csv", Invoices.With("price", (_, i) => i % 5 == 0 ? "1" : "0"));
        Run("select ~pool.csv --label price --labels 600 --seed 1 --output ~sheet.csv").Succeeded();
        Save("sheet.csv", Load("sheet.csv").With("price", (cell, i) => i < 100 ? cell : ""));

        Run($"{Total} --margin 5%").Succeeded().Output.Should().Contain("within 5%. Fill in the sheet's 500 blank rows first.").And.NotContain("Next:");
    }

    [Fact]
    public void A_sheet_with_no_event_gives_no_bound_and_a_range_that_has_width()
    {
        Save("pool.csv", Invoices.With("price", (_, _) => "0"));
        Run(Select).Succeeded();

        Outcome fit = Run(Fit);
        (fit.Json["excess"], fit.Json["rootMeanSquaredError"], fit.Json["coefficients"][0]["lower"]).Should().Be((null, null, null));
        fit.ShouldNote("up to about 3.75% of the other rows may");
        JsonNode mean = Run($"{Total} --json").Json["mean"];
        ((double)mean["lower"]).Should().Be(0);
        ((double)mean["upper"]).Should().BeInRange(0.035, 0.06);
    }

    [Fact]
    public void An_estimate_that_changed_after_select_voids_the_bound_until_it_is_ignored()
    {
        Table pool = Invoices.With("age", (_, i) => $"{i % 37}");
        Save("pool.csv", pool);
        Run($"{Select} --estimate book").Succeeded();
        Run(Fit.Replace(" --json", "", StringComparison.Ordinal)).Succeeded().Output.Should().Contain("The estimate 'book' is typically off by");

        Save("pool.csv", pool.With("book", (cell, i) => Table.Text(pool.Number(i, "book") + 1.5)));
        Outcome changed = Run(Fit);
        changed.Json["excess"].Should().BeNull();
        changed.ShouldNote("'book' has changed since the sheet was written");
        Run($"{Total} --json").Json["total"].Should().BeNull();
        Run($"{Fit} --ignore book").Json["excess"].Should().NotBeNull();
    }

    [Fact]
    public void Failure_codes_in_an_estimate_are_named_by_their_rows()
    {
        Save("pool.csv", Invoices.With("book", (cell, i) => i is 4 or 700 ? "-9999" : cell));
        Run($"{Select} --estimate book").Succeeded();
        Run(Fit).Succeeded().ShouldNote("failure codes or wild values in rows 5, 701");
    }

    [Fact]
    public void A_sheet_in_thousands_is_named_and_no_labels_are_asked_for()
    {
        Save("pool.csv", Invoices);
        Run(Select).Succeeded();
        Table sheet = Load("sheet.csv");
        Save("sheet.csv", sheet with { Rows = sheet.Rows[..50] });
        Table rest = sheet with { Rows = sheet.Rows[50..] };
        Save("second.csv", rest.With("price", (_, i) => Table.Text(rest.Number(i, "price") / 1000)));

        Outcome fit = Run($"{Fit} --sheet ~second.csv");
        fit.Json["suspectRows"].AsArray().Select(row => (double)row).Should().BeEquivalentTo(rest.Numbers("row"));
        fit.Error.Should().MatchRegex(@"A typical label is 0\.\d+ in \S*second\.csv");
        ((string)fit.Json["next"]).Should().NotContain("select");
    }

    private static double Width(JsonNode figure) => (double)figure["upper"] - (double)figure["lower"];

    private static Table Make()
    {
        var random = new Random(1);
        return new Table(["id", "region", "age", "book", "price"], [.. Enumerable.Range(0, 1000).Select(i =>
        {
            double book = Math.Round(100 + (900 * random.NextDouble()), 2), price = Math.Round(book + (30 * (random.NextDouble() - 0.5)), 2);
            return new[] { $"INV{i}", i % 100 == 0 ? "" : i % 2 == 0 ? "north" : "south", "1", Table.Text(book), Table.Text(price) };
        })]);
    }
}
