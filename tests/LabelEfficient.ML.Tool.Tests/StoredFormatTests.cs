namespace LabelEfficient.ML.Tool.Tests;

/// <summary>Files that an earlier labeleff wrote. Never write these again: a new format gets a new folder.</summary>
public sealed class StoredFormatTests : ToolTest
{
    public StoredFormatTests() => CopyFixtures("v1");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_version_1_sheet_gives_the_same_fit(bool withSidecar)
    {
        if (!withSidecar)
        {
            LoseSidecar();
        }

        Run(Fit).Coefficients.ShouldBeCloseTo(new Outcome(0, File.ReadAllText(PathOf("fit.json")), "").Coefficients);
    }

    [Fact]
    public void A_version_1_sheet_can_be_extended()
    {
        ((int)Run("select ~pool.csv --label price --labels 70 --extend --output ~sheet.csv --json").Json["newRows"]).Should().Be(20);
    }

    [Fact]
    public void A_version_1_model_says_how_to_get_intervals()
    {
        const string WithIntervals = "predict ~model.zip ~pool.csv --intervals --output ~again.csv";
        Run(WithIntervals).ShouldFailSaying("fit again");
        Run($"{Fit} --output ~model.zip").Succeeded();
        Run(WithIntervals).Succeeded();
    }

    [Fact]
    public void A_version_1_model_gives_the_same_scores()
    {
        Run("predict ~model.zip ~pool.csv --output ~again.csv").Succeeded();

        // The order of a float sum depends on the processor.
        Load("again.csv").Numbers("Score").Should().Equal(Load("scored.csv").Numbers("Score"), (now, then) => Math.Abs(now - then) <= 1e-6 * Math.Abs(then));
    }
}
