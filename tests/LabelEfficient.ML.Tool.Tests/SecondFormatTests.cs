namespace LabelEfficient.ML.Tool.Tests;

/// <summary>Files of format version 2. Never write these again: a new format gets a new folder.</summary>
public sealed class SecondFormatTests : ToolTest
{
    public SecondFormatTests() => CopyFixtures("v2");

    [Theory]
    [InlineData("sheet.xlsx", "fit.json")]
    [InlineData("ridge.csv", "ridge.json")]
    public void A_sheet_gives_the_same_fit_and_can_be_extended(string sheet, string fit)
    {
        Run(Fit.Replace("sheet.csv", sheet)).Coefficients.ShouldBeCloseTo(new Outcome(0, File.ReadAllText(PathOf(fit)), "").Coefficients);
        ((int)Run($"select ~pool.csv --label price --labels 90 --extend --output ~{sheet} --json").Json["rows"]).Should().Be(90);
    }

    [Fact]
    public void A_model_gives_the_same_scores_intervals_and_flags()
    {
        Run("predict ~model.zip ~pool.csv --intervals --flag-unusual --output ~again.csv").Succeeded();

        (Table now, Table then) = (Load("again.csv"), Load("scored.csv"));
        now.Column("Unusual").Should().Equal(then.Column("Unusual"));
        foreach (string column in (string[])["Score", "Lower", "Upper"])
        {
            now.Numbers(column).Should().Equal(then.Numbers(column), (found, stored) => Math.Abs(found - stored) <= 1e-5 * Math.Abs(stored));
        }
    }
}
