using System.Collections.Concurrent;
using System.Globalization;
using Xunit;

namespace LabelEfficient.ML.TestFramework;

/// <summary>A public data set, with text one-hot encoded in full and blanks filled with the mean.</summary>
public sealed class PublicPool
{
    public const string Variable = "LABELEFFICIENT_DATA";

    private static readonly ConcurrentDictionary<string, Lazy<PublicPool>> Loaded = new();

    private static readonly (string Name, string Label)[] Catalogue =
    [
        ("abalone", "rings"), ("beijing", "pm25"), ("bike", "cnt"), ("california", "median_house_value"), ("computers", "price"),
        ("concrete", "compressive_strength"), ("corn", "yield"), ("deliveries", "time_to_delivery"), ("diamonds", "price"),
        ("flights", "arr_delay"), ("grades", "colgpa"), ("hotels", "avg_price_per_room"), ("insurance", "charges"), ("maize", "yield"),
        ("power", "PE"), ("protein", "RMSD"), ("robot", "distance"), ("saratoga", "price"), ("taxi", "fare_amount"), ("wine", "quality"),
    ];

    private static readonly (string Name, string Label)[] Wide = [("wide/soil", "Ciso"), ("wide/ames", "Sale_Price")];

    // As published with the data.
    private static readonly Dictionary<string, int> Ranks = new()
    {
        ["abalone"] = 10,
        ["power"] = 5,
        ["california"] = 13,
        ["protein"] = 10,
        ["bike"] = 53,
        ["diamonds"] = 24,
        ["taxi"] = 10,
    };

    private readonly Lazy<Oracle> _oracle;

    private PublicPool(string name)
    {
        (Name, string label) = Catalogue.Concat(Wide).Single(entry => entry.Name == name);
        string path = name == "diamonds" ? Repository.PathOf("examples/data/diamonds.csv") : Path.Combine(Folder, name + ".csv");
        string[][] lines = [.. File.ReadLines(path).Select(Cells)];
        double[][][] columns = [.. lines[0].Select((_, j) => Encode([.. lines.Skip(1).Select(line => line[j])]))];
        int labelIndex = Array.IndexOf(lines[0], label);
        Labels = Synthetic.Rounded(columns[labelIndex][0]);
        double[][] features = [.. columns.Where((_, j) => j != labelIndex).SelectMany(column => column)];
        SlotNames = [.. lines[0].SelectMany((column, j) => Enumerable.Repeat(column, j == labelIndex ? 0 : columns[j].Length))];
        Rows = [.. Labels.Select((_, i) => Synthetic.Rounded(features.Select(feature => feature[i])))];
        _oracle = new(() => new Oracle(Rows));
    }

    public static string Folder => Environment.GetEnvironmentVariable(Variable);

    public static IEnumerable<string> Names => Catalogue.Select(entry => entry.Name);

    /// <summary>The seven that Pivotal was designed on.</summary>
    public static IEnumerable<string> DesignNames => Ranks.Keys;

    /// <summary>Every other pool by name: the assisted fit's settings were chosen on these alone.</summary>
    public static IEnumerable<string> TuningNames => Names.Where((_, i) => i % 2 == 0);

    public static TheoryData<string> All => [.. DesignNames];

    public static TheoryData<string> Twenty => [.. Names];

    public string Name { get; }

    public int Rank => Ranks.TryGetValue(Name, out int published) ? published : Oracle.Rank;

    /// <summary>The column that each feature comes from.</summary>
    public string[] SlotNames { get; }

    /// <summary>The labels at which the fits are compared.</summary>
    public int UsualBudget => Math.Min(Math.Min(40 * Rank, Rows.Length / 3), 1200);

    public double[][] Rows { get; }

    public double[] Labels { get; }

    public Oracle Oracle => _oracle.Value;

    public static PublicPool Load(string name) => Loaded.GetOrAdd(name, _ => new(() => new PublicPool(name))).Value;

    public TestView View() => new(Rows, Labels);

    /// <summary>The rows without one column of numbers, and that column.</summary>
    public (double[][] Rows, double[] Column) Without(string column)
    {
        int slot = Array.IndexOf(SlotNames, column);
        return ([.. Rows.Select(row => (double[])[.. row[..slot], .. row[(slot + 1)..]])], [.. Rows.Select(row => row[slot])]);
    }

    // Every other piece between quotes is quoted, and its commas separate nothing.
    private static string[] Cells(string line) =>
        string.Concat(line.Split('"').Select((piece, i) => i % 2 == 0 ? piece : piece.Replace(',', ';'))).Split(',');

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
