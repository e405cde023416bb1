namespace LabelEfficient.ML.Common;

/// <summary>The checks that options and arguments share. Each returns its value.</summary>
internal static class Check
{
    public static string ColumnName(string name, string parameter) => string.IsNullOrWhiteSpace(name)
        ? throw new ArgumentException($"{parameter} must name a column, and is blank.", parameter)
        : name;

    public static IReadOnlyList<string> ColumnNames(IReadOnlyList<string> names, string parameter)
    {
        ArgumentNullException.ThrowIfNull(names, parameter);
        return Array.AsReadOnly(names.Select(name => ColumnName(name, parameter)).Distinct().ToArray());
    }

    public static T Defined<T>(T value, string name)
        where T : struct, Enum => Enum.IsDefined(value)
        ? value
        : throw new ArgumentOutOfRangeException(name, value, $"{name} must be one of {string.Join(", ", Enum.GetNames<T>())}.");

    public static int? Size(int? size, string name) => size <= 0
        ? throw new ArgumentOutOfRangeException(name, size, $"{name} must be positive, or unset for the default.")
        : size;

    public static double Positive(double value, string name) => value > 0 && double.IsFinite(value)
        ? value
        : throw new ArgumentOutOfRangeException(name, value, $"{name} must be positive and finite.");

    public static double Penalty(double penalty, string name) => penalty >= 0 && double.IsFinite(penalty)
        ? penalty
        : throw new ArgumentOutOfRangeException(name, penalty, $"{name} must be zero or a positive number.");
}
