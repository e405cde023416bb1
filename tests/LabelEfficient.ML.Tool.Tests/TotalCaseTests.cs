using System.Text.Json.Nodes;

namespace LabelEfficient.ML.Tool.Tests;

/// <summary>Totals of audits, of answers in words, and of labels that earn no certificate. The truth is the pool's own column.</summary>
public sealed class TotalCaseTests : ToolTest
{
    private const string Choose = "select ~pool.csv --label y --output ~sheet.csv", Total = "total ~pool.csv --label y --sheet ~sheet.csv";

    [Fact]
    public void A_ledger_whose_errors_the_labels_miss_gets_ranges_that_hold_and_a_pointer_to_size()
    {
        CopyFixtures("cases/ledger");
        Run($"{Choose} --labels 200 --seed 21 --estimate book").Succeeded().ShouldNote("--size book");
        JsonNode plain = Run($"{Total} --json").Json;
        ShouldHold(plain["total"], 12_470_258);
        ShouldHold(plain["estimates"][0]["rootMeanSquaredError"], 1939);

        Outcome selected = Run($"{Choose} --labels 200 --seed 21 --size book").Succeeded();
        JsonNode bySize = Follow(selected, "--by region --json").Json;
        ShouldHold(bySize["total"], 12_470_258);
        Width(bySize["total"]).Should().BeLessThan(Width(plain["total"]) / 5);
        bySize["groups"].AsArray().Sum(group => (double)group["total"]["value"]).Should().BeApproximately((double)bySize["total"]["value"], 1e-3);
        Load("sheet.csv").Numbers("book").Should().Contain(Load("pool.csv").Numbers("book").OrderDescending().Take(10));
    }

    [Fact]
    public void A_sheet_by_size_grows_by_size_and_needs_its_sidecar()
    {
        CopyFixtures("cases/ledger");
        Run($"{Choose} --labels 60 --seed 1 --size BOOK --ignore book").Succeeded().Output.Should().Contain("chosen by the size of 'book'");
        Outcome first = Run($"{Total} --margin 2%").Succeeded();
        Follow(first).Succeeded();
        Load("sheet.csv").Column("labeleff method").Should().HaveCountGreaterThan(60).And.OnlyContain(method => method == "size");
        Run($"{Total} --nonlinear").Succeeded().ShouldNote("rests on that column alone");

        Run($"{Choose} --extend --excess 0.01").ShouldFailSaying("chosen by --size", "--labels");
        Run($"{Choose} --extend --labels 900 --size invoice_id").ShouldFailSaying("not chosen by that --size");
        LoseSidecar();
        Run(Total).ShouldFailSaying("chosen by 'size'", "--sidecar");
    }

    [Theory]
    [InlineData("y", "--size names the label")]
    [InlineData("region", "A --size holds numbers")]
    [InlineData("billed", "which --size names")]
    public void A_size_that_is_no_amount_is_refused(string column, string message)
    {
        CopyFixtures("cases/ledger");
        Run($"{Choose} --labels 60 --size {column}").ShouldFailSaying(message);
    }

    [Fact]
    public void A_sheet_of_the_fifth_version_gives_its_total()
    {
        CopyFixtures("v5");
        JsonNode total = Run($"{Total} --json").Json["total"];
        ((double)total["value"]).Should().BeApproximately((double)JsonNode.Parse(File.ReadAllText(PathOf("total.json")))["total"]["value"], 1e-6);
        ShouldHold(total, Load("pool.csv").Numbers("y").Sum());
        Run($"{Choose} --extend --labels 60").Succeeded();
    }

    [Theory]
    [InlineData("--labels 20", "--json")]
    [InlineData("--labels 60", "--nonlinear --json")]
    public void Few_labels_for_many_customers_give_a_total(string budget, string model)
    {
        CopyFixtures("cases/many-customers");
        Run($"{Choose} {budget} --seed 1").Succeeded();
        JsonNode json = Run($"{Total} --by qty {model}").Json;
        ShouldHold(json["total"], Load("pool.csv").Numbers("y").Sum());
        json["groups"].AsArray().Should().HaveCount(19);
    }

    [Fact]
    public void Select_says_first_when_its_rows_can_give_no_total()
    {
        CopyFixtures("cases/ledger");
        Run($"{Choose} --labels 40 --seed 1").Succeeded();
        Outcome carried = Run("select ~pool.csv --label y --labels 42 --carry ~sheet.csv --output ~next.csv").Succeeded();
        carried.ShouldNote("will give no total");
        Run("total ~pool.csv --label y --sheet ~next.csv").Succeeded().Output.Should().Contain("too few labels on rows that were left to chance");
        Run("select ~pool.csv --label y --labels 45 --extend --output ~next.csv").Succeeded();
        Run("total ~pool.csv --label y --sheet ~next.csv --json").Json["total"].Should().NotBeNull();
    }

    [Theory]
    [InlineData("yes", "no", "csv")]
    [InlineData("TRUE", "FALSE", "xlsx")]
    [InlineData("spam", "ham", "csv")]
    [InlineData("safe", "unsafe", "csv")]
    [InlineData("ok", "broken", "csv")]
    public void Two_words_give_the_share_that_1_and_0_do_and_the_word_is_named(string one, string zero, string format)
    {
        CopyFixtures("cases/verdicts");
        Table pool = Load("pool.csv");
        JsonNode ShareWith(string yes, string no, out Outcome printed)
        {
            Save("pool.csv", pool.With("y", (cell, _) => cell == "yes" ? yes : no));
            Run($"select ~pool.csv --label y --labels 150 --seed 1 --estimate judge --output ~{yes}.{format}").Succeeded().ShouldNote("'pass' counts as 1");
            printed = Run($"total ~pool.csv --label y --sheet ~{yes}.{format}").Succeeded();
            return Run($"total ~pool.csv --label y --sheet ~{yes}.{format} --json").Json["mean"];
        }

        JsonNode share = ShareWith(one, zero, out Outcome words);

        share.ToJsonString().Should().Be(ShareWith("1", "0", out _).ToJsonString());
        ShouldHold(share, 1271.0 / 1500);
        words.Output.Should().Contain($"The share of '{one}' is");
        words.ShouldNote($"'{one}' counts as 1, and '{zero}' counts as 0");
    }

    [Fact]
    public void Answers_may_be_spelt_in_several_ways_and_one_that_is_neither_is_named()
    {
        CopyFixtures("cases/verdicts");
        Run($"{Choose} --labels 100 --seed 1").Succeeded();
        (string expected, Table sheet) = (Run($"{Total} --json").Json["mean"].ToJsonString(), Load("sheet.csv"));
        Save("sheet.csv", sheet.With("y", (cell, i) => (cell == "yes" ? (string[])["Yes", "y", "TRUE", "1"] : ["NO", "n", "false", "0"])[i % 4]));
        Run($"{Total} --json").Json["mean"].ToJsonString().Should().Be(expected);

        Save("sheet.csv", sheet.WithCell(6, "y", "maybe"));
        Run(Total).ShouldFailSaying("line 8", "'maybe'", "neither yes nor no");
    }

    [Fact]
    public void A_group_with_no_event_has_a_total_of_0_and_no_groups_range_passes_the_pools()
    {
        CopyFixtures("cases/map");
        JsonNode[] totals = [.. Enumerable.Range(1, 4).Select(seed =>
        {
            Run($"{Choose} --labels 200 --seed {seed}").Succeeded();
            return Run($"{Total} --by map --json").Json;
        })];

        totals.SelectMany(json => json["groups"].AsArray()).Select(group => (double)group["total"]["value"]).Should().Contain(0).And.OnlyContain(total => total == 0 || total >= 1);
        totals.Should().OnlyContain(json => json["groups"].AsArray().All(group =>
            (double)group["total"]["lower"] <= (double)json["total"]["lower"] + 1e-9 && (double)group["total"]["upper"] <= (double)json["total"]["upper"] + 1e-9));
    }

    [ThoroughFact]
    public void A_note_gives_the_share_of_rows_whose_category_has_no_label()
    {
        CopyFixtures("cases/rare-categories");
        Run($"{Choose} --labels 300 --seed 1").Succeeded();
        HashSet<string> seen = [.. Load("sheet.csv").Column("procedure")];

        string notes = Run("fit ~pool.csv --label y --sheet ~sheet.csv --nonlinear").Succeeded().Error;

        double.Parse(System.Text.RegularExpressions.Regex.Match(notes, @"About (\d+)% of the rows are of a category that has no label").Groups[1].Value, null)
            .Should().BeApproximately(Load("pool.csv").Column("procedure").Average(procedure => seen.Contains(procedure) ? 0 : 100), 12, "that is three standard errors of the share of 300 labels, less the true one");
    }

    private static double Width(JsonNode figure) => (double)figure["upper"] - (double)figure["lower"];

    private static void ShouldHold(JsonNode figure, double truth) => truth.Should().BeInRange((double)figure["lower"], (double)figure["upper"]);
}
