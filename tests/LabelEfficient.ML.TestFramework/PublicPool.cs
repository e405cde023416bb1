using System.Collections.Concurrent;
using System.Globalization;
using Xunit;

namespace LabelEfficient.ML.TestFramework;

/// <summary>One of seven public data sets, with text one-hot encoded in full and blanks filled with the mean.</summary>
public sealed class PublicPool
{
    public const string Variable = "LABELEFFICIENT_DATA";

    private static readonly ConcurrentDictionary<string, Lazy<PublicPool>> Loaded = new();

    private static readonly (string Name, string Label, int Rank)[] Catalogue =
    [
        ("abalone", "rings", 10), ("power", "PE", 5), ("california", "median_house_value", 13), ("protein", "RMSD", 10),
        ("bike", "cnt", 53), ("diamonds", "price", 24), ("taxi", "fare_amount", 10),
    ];

    private readonly Lazy<Oracle> _oracle;

    private PublicPool(string name)
    {
        (Name, string label, Rank) = Catalogue.Single(entry => entry.Name == name);
        string path = name == "diamonds" ? Repository.PathOf("examples/data/diamonds.csv") : Path.Combine(Folder, name + ".csv");
        string[][] lines = [.. File.ReadLines(path).Select(line => line.Replace("\"", "").Split(','))];
        double[][][] columns = [.. lines[0].Select((_, j) => Encode([.. lines.Skip(1).Select(line => line[j])]))];
        int labelIndex = Array.IndexOf(lines[0], label);
        Labels = Synthetic.Rounded(columns[labelIndex][0]);
        double[][] features = [.. columns.Where((_, j) => j != labelIndex).SelectMany(column => column)];
        Rows = [.. Labels.Select((_, i) => Synthetic.Rounded(features.Select(feature => feature[i])))];
        _oracle = new(() => new Oracle(Rows));
    }

    public static string Folder => Environment.GetEnvironmentVariable(Variable);

    public static IEnumerable<string> Names => Catalogue.Select(entry => entry.Name);

    public static TheoryData<string> All => [.. Names];

    public string Name { get; }

    /// <summary>As published with the data.</summary>
    public int Rank { get; }

    public double[][] Rows { get; }

    public double[] Labels { get; }

    public Oracle Oracle => _oracle.Value;

    public static PublicPool Load(string name) => Loaded.GetOrAdd(name, _ => new(() => new PublicPool(name))).Value;

    public TestView View() => new(Rows, Labels);

    private static double[][] Encode(string[] cells)
    {
        double?[] numbers = [.. cells.Select(cell => double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : (double?)null)];
        return numbers.Average() is { } mean
            ? [[.. numbers.Select(number => number ?? mean)]]
            : [.. cells.Distinct().Select(level => cells.Select(cell => cell == level ? 1.0 : 0).ToArray())];
    }
}

/// <summary>A theory that needs the public data, which does not ship with the project.</summary>
public sealed class PublicDataTheoryAttribute : TheoryAttribute
{
    public PublicDataTheoryAttribute() =>
        Skip = string.IsNullOrEmpty(PublicPool.Folder) ? $"Set {PublicPool.Variable} to the folder of public data to run this." : null;
}
