using System.Text.Json.Nodes;

namespace LabelEfficient.ML.Tool.Tests;

/// <summary>One small file for each kind of fault in reading.</summary>
public sealed class ReadingCaseTests : ToolTest
{
    private const string Plan = "plan ~pool.csv --label y --json";
    private const string FitY = "fit ~pool.csv --sheet ~sheet.csv --label y --json";

    [Theory]
    [InlineData("two-digit-year", "", "date", "1935-06-15 to 1994-06-15", "")]
    [InlineData("option-overruled-date", "--date-order dmy", "date", "2024-01-01 to 2024-08-01", "'billed' alone is read as with --date-order mdy")]
    [InlineData("option-overruled-decimal", "--decimal comma", "number", "mean, 15,097.5", "'lat' alone is read as with --decimal point")]
    [InlineData("date-compact", "", "date", "2023-11-20 to 2024-02-20", "")]
    [InlineData("date-monyy", "", "date", "2023-11-01 to 2024-02-01", "")]
    [InlineData("date-dmy2", "", "date", "2023-11-20 to 2024-02-20", "--date-order ymd")]
    [InlineData("date-dmy2", "--date-order ymd", "date", "2005-01-24 to 2028-01-24", "")]
    [InlineData("time-of-day", "", "time", "in hours", "")]
    [InlineData("unit-sqft", "", "number", "in sq ft", "")]
    [InlineData("unit-usd", "", "number", "in USD", "")]
    [InlineData("unit-dollarK", "", "number", "in $; K multiplied out", "")]
    [InlineData("percent-column", "", "number", "in %", "")]
    [InlineData("missing-question", "", "number", "1 blank", "'?' in 1 cell of 'hp'")]
    [InlineData("missing-dash", "", "number", "1 blank", "'-' in 1 cell of 'hp'")]
    [InlineData("one-error-per-run", "", "number", "1 blank", "'?' in 1 cell of 'c'")]
    [InlineData("code-called-unit", "", "unused", "identifier", "read as text")]
    [InlineData("year-columns", "", "text", "2 categories", "")]
    [InlineData("rownames", "", "unused", "row counter", "'rownames' only numbers the rows")]
    [InlineData("rownames", "--features rownames,x", "number", "", "")]
    public void The_first_column_is_read_as_what_it_holds(string name, string options, string kind, string detail, string note)
    {
        CopyFixtures($"cases/{name}");

        Outcome outcome = Run($"{Plan} {options}".Trim());

        ((string)outcome.Json["columns"][0]["kind"]).Should().Be(kind);
        ((string)outcome.Json["columns"][0]["detail"]).Should().Match($"*{detail}*");
        outcome.ShouldNote(note);
    }

    [Theory]
    [InlineData("year-month", "", 70, 1)]
    [InlineData("few-percents", "", 85, 1e-3)]
    [InlineData("bool-case", "", 115, 1e-3)]
    [InlineData("zip-after-spreadsheet", "--categorical zip", 115, 1e-3)]
    public void New_rows_are_read_as_the_pool_was(string name, string options, double score, double tolerance)
    {
        CopyFixtures($"cases/{name}");
        Train(options);

        Run(Predict).Succeeded().Error.Should().BeEmpty();

        Load("scored.csv").Number(0, "Score").Should().BeApproximately(score, tolerance);
    }

    [Theory]
    [InlineData("currency-labels", "", 1000, 10)]
    [InlineData("label-thousands", "--decimal comma", -0.025, 0.1)]
    public void Labels_are_read_as_they_were_meant(string name, string options, double intercept, double slope)
    {
        CopyFixtures($"cases/{name}");

        Run($"{FitY} {options}".Trim()).Coefficients.ShouldBeCloseTo(new() { ["(intercept)"] = intercept, ["area"] = slope }, 1e-6);
    }

    [Theory]
    [InlineData("no-header", 6, "column 3")]
    [InlineData("no-header-text", 7, "column 4")]
    public void A_file_without_a_header_is_refused_until_the_option_is_given(string name, int rows, string last)
    {
        CopyFixtures($"cases/{name}");

        Run(Plan).ShouldFailSaying("line 1", "--no-header");

        JsonNode plan = Run($"{Plan} --no-header").Json;
        ((int)plan["poolRows"], (string)plan["columns"].AsArray()[^1]["name"]).Should().Be((rows, last));
        ((int)Run($"{Plan} --header").Json["poolRows"]).Should().Be(rows - 1);
    }

    [Fact]
    public void Percentages_that_a_spreadsheet_respelled_are_fitted()
    {
        CopyFixtures("cases/calc-percent");

        Run(FitY).Coefficients.Keys.Should().Equal("(intercept)", "c", "x");
    }

    [Fact]
    public void Predict_copies_cells_that_cannot_run_as_they_are()
    {
        CopyFixtures("cases/predict-alters-cells");
        Train("");

        Run(Predict).Succeeded();

        File.ReadAllLines(PathOf("scored.csv"))[1].Replace("\"", "").Should().StartWith(File.ReadAllLines(PathOf("new.csv"))[1] + ",");
    }

    [Fact]
    public void Doubles_keep_the_cube_of_a_year_and_the_models_floats_get_a_note()
    {
        CopyFixtures("cases/year-cubic");
        Run(Fit).Succeeded().ShouldNote("which lost 1 of the 3");
        Array.ForEach(["sheet.csv", "sheet.csv.labeleff"], name => File.Delete(PathOf(name)));

        ((int)Run($"{Select} --json").Json["rank"]).Should().Be(4);
        Table sheet = Load("sheet.csv");
        Save("sheet.csv", sheet.With("price", (_, i) => Table.Text(Math.Pow(sheet.Number(i, "year1") - 2005, 3))));

        Outcome outcome = Run($"{Fit} --output ~model.zip");
        outcome.Coefficients.Values.Last().Should().BeApproximately(1, 1e-6);
        outcome.Error.Should().Contain("nearly cancel");
        LoseSidecar();
        ((int)Run(Fit).Json["rank"]).Should().Be(4);
    }

    private void Train(string options)
    {
        Table pool = Load("pool.csv");
        Run($"select ~pool.csv --label y --labels {pool.Rows.Length} --output ~sheet.csv {options}".Trim()).Succeeded();
        Table sheet = Load("sheet.csv");
        Save("sheet.csv", sheet.With("y", (_, i) => pool[(int)sheet.Number(i, "row") - 1, "y"]));
        Run($"{FitY} --output ~model.zip").Succeeded();
    }
}
