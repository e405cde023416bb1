namespace LabelEfficient.ML.Tool.Tests.Support;

public static class CoefficientAssertions
{
    public static void ShouldBeCloseTo(this Dictionary<string, double> actual, Dictionary<string, double> expected, double relative = 1e-9)
    {
        actual.Keys.Should().BeEquivalentTo(expected.Keys);
        foreach ((string name, double value) in expected)
        {
            actual[name].Should().BeApproximately(value, relative * Math.Abs(value), "that is the coefficient of {0}", name);
        }
    }
}
