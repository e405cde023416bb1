namespace LabelEfficient.ML.Tool.Tests;

public sealed class SheetTests : ToolTest
{
    private readonly Table _pool = Houses.Make();

    [Fact]
    public void A_sheet_has_the_row_number_the_rows_own_cells_and_an_empty_label()
    {
        Save("pool.csv", _pool.Only("price", "id", "city", "area").With("price", (_, _) => ""));

        Run(Select).Succeeded();

        Table sheet = Load("sheet.csv");
        sheet.Header.Should().Equal("row", "id", "city", "area", "price");
        sheet.Numbers("row").Should().HaveCount(80).And.OnlyHaveUniqueItems();
        sheet.Rows.Should().BeEquivalentTo(sheet.Numbers("row").Select(n => (int)n).Select(n => new[] { $"{n}", $"H{n - 1}", _pool[n - 1, "city"], _pool[n - 1, "area"], "" }));
    }

    [Fact]
    public void Formulas_stay_text_and_come_back_as_they_were()
    {
        string[] cells = ["=1+1", "@SUM(A1)", "-x", "a;=2"];

        Table sheet = SelectAndFill(_pool.With("=name", (_, i) => cells[i % 4]).With("change", (_, i) => $"-{i % 7}.5"));

        sheet.Column("'=name").Distinct().Should().BeEquivalentTo("'=1+1", "'@SUM(A1)", "'-x", "a;=2");
        sheet.Column("change").Should().OnlyContain(cell => cell.StartsWith('-'));
        Run(Fit).Coefficients.Keys.Should().Contain("=name==1+1");
    }

    [Fact]
    public void A_pool_may_have_a_row_column_of_its_own()
    {
        Table sheet = SelectAndFill(_pool.With("Row", (_, i) => $"{i % 5}"));

        sheet.Header.Should().Contain(["row", "Row (pool)"]);
        Run(Fit).Coefficients.Keys.Should().Contain("Row");
    }

    [Fact]
    public void A_sorted_sheet_without_its_sidecar_gives_the_same_fit()
    {
        Table sheet = SelectAndFill(_pool, "--ignore meter");
        Dictionary<string, double> expected = Run(Fit).Coefficients;

        Save("sheet.csv", sheet with { Rows = [.. sheet.Rows.OrderBy(row => row[^1])] });
        LoseSidecar();

        Outcome outcome = Run($"{Fit} --ignore meter");
        outcome.Error.Should().Contain("rebuilt from the sheet's row numbers");
        outcome.Coefficients.ShouldBeCloseTo(expected);
    }

    [Fact]
    public void A_blank_label_is_missing_and_never_zero()
    {
        Table sheet = SelectAndFill(Houses.Make(noise: 0));

        Save("sheet.csv", sheet.With("price", (cell, i) => (i % 8) switch { 0 => "", 1 => "n/a", _ => cell }));

        Outcome outcome = Run(Fit);
        ((int)outcome.Json["labelsMissing"]).Should().Be(20);
        outcome.Coefficients["area"].Should().BeApproximately(Houses.PerArea, 1e-4);
    }

    [Fact]
    public void One_sheet_serves_a_second_label_column()
    {
        Table sheet = SelectAndFill(_pool);

        Save("sheet.csv", sheet.With("tax", (_, i) => Table.Text(sheet.Number(i, "price") / 4)));

        Run(Fit.Replace("price", "tax")).Coefficients.ShouldBeCloseTo(Run(Fit).Coefficients.ToDictionary(c => c.Key, c => c.Value / 4));
        Run(Fit.Replace("price", "area")).ShouldFailSaying("'area' was a feature");
    }

    [Theory]
    [InlineData("price", "about 12", "is not a number")]
    [InlineData("row", "", "is not a row number")]
    [InlineData("row", "2.5", "is not a row number")]
    [InlineData("row", "401", "there is no row 401")]
    [InlineData("area", "1.25", "'1.25' in column 'area'")]
    public void A_bad_cell_is_named_with_its_line(string column, string cell, string problem)
    {
        Save("sheet.csv", SelectAndFill(_pool).WithCell(10, column, cell));
        LoseSidecar();

        Run($"{Fit} --output ~model.zip").ShouldFailSaying("sheet.csv, line 12", problem);
        File.Exists(PathOf("model.zip")).Should().BeFalse();
    }

    [Fact]
    public void An_empty_sheet_and_a_repeated_row_are_refused()
    {
        Table sheet = SelectAndFill(_pool);

        Save("sheet.csv", sheet.With("price", (_, _) => ""));
        Run(Fit).ShouldFailSaying("'price'", "is empty");

        Save("sheet.csv", sheet with { Rows = [.. sheet.Rows, sheet.Rows[0]] });
        Run(Fit).ShouldFailSaying("line 82", "also on line 2");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Row_numbers_that_no_longer_go_with_their_cells_are_caught(bool withSidecar)
    {
        Table sheet = SelectAndFill(_pool);
        if (!withSidecar)
        {
            LoseSidecar();
        }

        Save("sheet.csv", sheet.With("row", (_, i) => sheet[79 - i, "row"]));
        Run(Fit).ShouldFailSaying("sorted without its row column");

        Save("sheet.csv", sheet);
        Save("pool.csv", _pool with { Rows = [.. Enumerable.Reverse(_pool.Rows)] });
        Run(Fit).ShouldFailSaying("the pool has changed");
    }

    [Theory]
    [InlineData("area", "77.7")]
    [InlineData("city", "Oslo")]
    public void The_sidecar_catches_a_change_in_a_row_that_was_not_chosen(string column, string cell)
    {
        int row = Enumerable.Range(1, 400).Except(SelectAndFill(_pool).Numbers("row").Select(n => (int)n)).First() - 1;

        Save("pool.csv", _pool.WithCell(row, column, cell));
        Run(Fit).ShouldFailSaying("has changed");

        Save("pool.csv", _pool with { Rows = [.. _pool.Rows, _pool.Rows[0]] });
        Run(Fit).ShouldFailSaying("it has 401 rows, and had 400");
    }

    [Fact]
    public void A_sidecar_that_does_not_match_is_never_used_silently()
    {
        Table sheet = SelectAndFill(_pool, "--ignore meter");
        Run($"{Fit} --ignore rooms").ShouldFailSaying("other --ignore");

        Save("sheet.csv", sheet with { Rows = sheet.Rows[10..] });
        Run(Fit).Succeeded().Error.Should().Contain("only 70 of the 80 rows");

        Run("select ~pool.csv --label price --labels 80 --seed 2 --output ~other.csv").Succeeded();
        File.Copy(PathOf("other.csv.labeleff"), PathOf("sheet.csv.labeleff"), overwrite: true);
        Run(Fit).ShouldFailSaying("belongs to another sheet", "--sidecar");
    }

    [Theory]
    [InlineData("\"version\": 4", "\"version\": 6", "Update labeleff")]
    [InlineData("\"version\": 4,", "", "damaged")]
    [InlineData("\"columns\"", "\"colums\"", "damaged")]
    [InlineData("\"ignore\": []", "\"ignore\": null", "damaged")]
    [InlineData("\"selection\": \"", "\"selection\": \"AAAA", "damaged")]
    [InlineData("}", "", "damaged")]
    public void A_newer_or_damaged_sidecar_is_refused(string from, string to, string problem)
    {
        SelectAndFill(_pool);
        string path = PathOf("sheet.csv.labeleff");

        File.WriteAllText(path, File.ReadAllText(path).Replace(from, to));

        Run(Fit).ShouldFailSaying("sheet.csv.labeleff", problem);
    }

    [Theory]
    [InlineData(Select)]
    [InlineData("select ~pool.csv --label tax --labels 80 --output ~sheet.csv")]
    [InlineData("select ~pool.csv --label price --labels 90 --extend ~copy.csv --output ~sheet.csv")]
    [InlineData("fit ~pool.csv --sheet ~sheet.csv --label price --output ~sheet.csv")]
    [InlineData("fit ~pool.csv --sheet ~copy.csv --label price --output ~sheet.csv")]
    [InlineData("predict ~model.zip ~pool.csv --output ~sheet.csv")]
    [InlineData("evaluate ~pool.csv --label price --report ~sheet.csv")]
    public void No_command_overwrites_a_sheet_that_holds_one_label(string commandLine)
    {
        Table sheet = SelectAndFill(_pool);
        Save("copy.csv", sheet);
        Run($"{Fit} --output ~model.zip").Succeeded();
        LoseSidecar();
        string text = sheet.With("price", (cell, i) => i == 79 ? cell : "").ToText(';');
        File.WriteAllText(PathOf("sheet.csv"), text);

        Run(commandLine).ShouldFailSaying("sheet.csv", "hoose another");

        File.ReadAllText(PathOf("sheet.csv")).Should().Be(text);
    }
}
