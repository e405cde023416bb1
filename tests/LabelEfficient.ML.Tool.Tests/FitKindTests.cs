namespace LabelEfficient.ML.Tool.Tests;

public sealed class FitKindTests : ToolTest
{
    [Fact]
    public void Any_sheet_takes_either_linear_fit()
    {
        SelectAndFill(Houses.Make(), "--method ridge");
        Run(Fit.Replace(" --json", "")).Output.Should().Contain("fit --exact");
        Outcome exact = Run($"{Fit} --exact");
        ((double)exact.Json["excess"]["upperBound"]).Should().BePositive();
        exact.Coefficients["rooms"].Should().BeApproximately(Houses.PerRoom, 25);

        File.Delete(PathOf("sheet.csv"));
        SelectAndFill(Houses.Make());
        ((double)Run($"{Fit} --ridge").Json["penalty"]).Should().BePositive();
        Run($"{Fit} --ridge --exact").ExitCode.Should().Be(Cli.BadUsage);
    }
}
