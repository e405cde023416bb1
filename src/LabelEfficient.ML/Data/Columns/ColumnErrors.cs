using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>Schema errors, of the exception type that ML.NET's own estimators throw.</summary>
internal static class ColumnErrors
{
    private const int MostNamesListed = 20;

    public static ArgumentOutOfRangeException Mismatch(string message) => new(null, message);

    public static ArgumentOutOfRangeException Missing(string role, string name, IEnumerable<string> columns, string remedy) =>
        Mismatch($"The {role} column '{name}' was not found among: {List(columns)}. {remedy}");

    public static IEnumerable<string> Names(DataViewSchema schema) =>
        schema.Where(column => !column.IsHidden).Select(column => column.Name);

    private static string List(IEnumerable<string> columns) =>
        string.Join(", ", columns.Take(MostNamesListed + 1).Select((name, i) => i < MostNamesListed ? name : "…"));

    /// <summary>Estimates, groups and sizes are read for every row, so a label among them would be bought for every row.</summary>
    public static void CheckLabelIsNotAmong(
        string? labelName, IReadOnlyList<string>? estimates = null, string? group = null, string? size = null)
    {
        string? role = labelName is null ? null
            : estimates?.Contains(labelName) == true ? "an estimate too: an estimate is read for every row. "
                + "Take it out of EstimateColumnNames. If you have every label, use LeastSquares."
            : group == labelName ? "GroupColumnName too: that is read for every row."
            : size == labelName ? "SizeColumnName too: that is read for every row."
            : null;
        if (role is not null)
        {
            throw Mismatch($"'{labelName}' is the label, so it cannot be {role}");
        }
    }
}
