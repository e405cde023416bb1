using System.Globalization;

namespace LabelEfficient.ML.TestFramework;

/// <summary>One of NIST's reference data sets for linear least squares, with its certified values.</summary>
public sealed record NistData(double[][] Rows, double[] Labels, bool HasIntercept, double[] Estimates, double[] StandardErrors)
{
    /// <summary>The digits that LAPACK's QR gets on each.</summary>
    public static IReadOnlyDictionary<string, double> LapackDigits { get; } = new Dictionary<string, double>
    {
        ["Filip"] = 8.1,
        ["Longley"] = 10.9,
        ["Norris"] = 13.3,
        ["Pontius"] = 13.7,
        ["NoInt1"] = 14.7,
        ["NoInt2"] = 15,
        ["Wampler1"] = 9.8,
        ["Wampler2"] = 12.6,
        ["Wampler3"] = 9.9,
        ["Wampler4"] = 7.8,
        ["Wampler5"] = 5.8,
    };

    public static NistData Load(string name)
    {
        string[][] lines = [.. File.ReadLines(Path.Combine(PublicPool.Folder, "nist", name + ".dat")).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))];
        string[][] certified = [.. lines[30..55].Where(line => line is [['B', >= '0' and <= '9', ..], _, _])];
        double[][] data = [.. lines[60..].Where(line => line.Length > 1).Select(line => line.Select(Number).ToArray())];
        bool intercept = certified[0][0] == "B0";
        int features = certified.Length - (intercept ? 1 : 0);
        return new(
            [.. data.Select(line => line.Length > 2 ? line[1..] : [.. Enumerable.Range(1, features).Select(power => Math.Pow(line[1], power))])],
            [.. data.Select(line => line[0])],
            intercept,
            [.. certified.Select(line => Number(line[1]))],
            [.. certified.Select(line => Number(line[2]))]);
    }

    /// <summary>The fewest correct digits among the values, up to the 15 certified. Against a certified zero they count from the point.</summary>
    public static double Digits(IEnumerable<double> values, double[] certified) =>
        values.Zip(certified, (value, truth) => Math.Min(15, -Math.Log10(Math.Abs(value - truth) / (truth == 0 ? 1 : Math.Abs(truth))))).Min();

    public LeastSquaresSolution Solve() => new Microsoft.ML.MLContext().Regression.Trainers
        .LeastSquares(new LeastSquaresTrainer.Options { FitIntercept = HasIntercept }).Solve(new TestView(Rows, Labels) { AsDouble = true });

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
