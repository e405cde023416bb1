namespace LabelEfficient.ML.Tool.Tests;

public sealed class ExtendTests : ToolTest
{
    private const string Extend = "select ~pool.csv --label price --labels 150 --seed 1 --extend --output ~sheet.csv";

    private readonly Table _pool = Houses.Make();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void All_that_was_typed_is_kept_and_new_rows_follow_the_sheets_locale(bool withSidecar)
    {
        Table sheet = SelectAndFill(_pool).WithNumbers("0.##", ",").With("comment", (_, i) => $"=A{i}; checked").WithCell(3, "price", "");
        string text = "Round one\r\n" + (sheet with { Rows = [.. Enumerable.Reverse(sheet.Rows)] }).ToText(';', "\r\n").TrimEnd();
        File.WriteAllText(PathOf("sheet.csv"), text);
        if (!withSidecar)
        {
            LoseSidecar();
        }

        ((int)Run($"{Extend} --json").Json["newRows"]).Should().Be(70);

        string extended = File.ReadAllText(PathOf("sheet.csv"));
        extended.Should().StartWith(text + "\r\n");
        Table all = Table.Parse(extended["Round one\r\n".Length..], ';');
        all.Column("row").Should().HaveCount(150).And.OnlyHaveUniqueItems();
        all.Column("price")[80..].Should().Equal(all.Numbers("row")[80..].Select(n => _pool[(int)n - 1, "price"].Replace('.', ',')));
        all.Column("area").Should().Equal(all.Numbers("row").Select(n => _pool[(int)n - 1, "area"].Replace('.', ',')));
        ((int)Run(Fit).Json["labelsUsed"]).Should().Be(149);
    }

    [Fact]
    public void An_extended_sheet_fits_alike_with_and_without_its_sidecar()
    {
        SelectAndFill(_pool);
        Run(Extend).Succeeded();
        Fill(_pool);
        Dictionary<string, double> expected = Run(Fit).Coefficients;

        LoseSidecar();

        Run(Fit).Coefficients.ShouldBeCloseTo(expected);
    }

    [Fact]
    public void A_named_sheet_is_left_as_it_was()
    {
        Table sheet = SelectAndFill(_pool);

        Run("select ~pool.csv --label price --excess 0.02 --extend ~sheet.csv --output ~second.csv").Succeeded();

        Load("sheet.csv").Should().BeEquivalentTo(sheet);
        Load("second.csv").Rows.Should().HaveCountGreaterThan(80).And.Subject.Take(80).Should().BeEquivalentTo(sheet.Rows);
    }

    [Fact]
    public void A_budget_that_adds_nothing_is_explained()
    {
        SelectAndFill(_pool);

        Run(Extend.Replace("150", "50")).ShouldFailSaying("already has 80 rows", "--labels 130");
    }

    [Fact]
    public void Following_the_advice_of_fit_tightens_the_bound()
    {
        SelectAndFill(_pool);
        var first = Run($"{Fit} --excess 0.05").Json;
        ((bool)first["target"]["met"]).Should().BeFalse();
        ((int)first["target"]["moreLabels"]).Should().Be((int)first["target"]["labels"] - 80);

        Run(Extend.Replace("150", $"{first["target"]["labels"]}")).Succeeded();
        Fill(_pool);

        ((double)Run(Fit).Json["excess"]["upperBound"]).Should().BeLessThan((double)first["excess"]["upperBound"] / 2);
    }
}
