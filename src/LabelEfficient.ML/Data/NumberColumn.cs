using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>A label or weight column that has been checked: one Single or Double a row.</summary>
internal sealed record NumberColumn(DataViewSchema.Column Column)
{
    public const string Label = "label";
    public const string Weight = "weight";

    public static NumberColumn Find(DataViewSchema schema, string name, string role)
    {
        DataViewSchema.Column column = schema.GetColumnOrNull(name) ?? throw Missing(role, name, ColumnErrors.Names(schema));
        return IsNumber(column.Type) ? new NumberColumn(column) : throw Mistyped(role, name, column.Type.ToString());
    }

    public static void Check(SchemaShape schema, string name, string role)
    {
        SchemaShape.Column column = schema.FirstOrDefault(candidate => candidate.Name == name);
        if (column.Name is null)
        {
            throw Missing(role, name, schema.Select(other => other.Name));
        }

        if (column.Kind != SchemaShape.Column.VectorKind.Scalar || !IsNumber(column.ItemType))
        {
            throw Mistyped(role, name, column.Kind == SchemaShape.Column.VectorKind.Scalar ? $"{column.ItemType}" : "a vector");
        }
    }

    public static double CheckLabel(double label, long row) => double.IsInfinity(label)
        ? throw new InvalidOperationException(Invariant(
            $"The label of row {row} (counting from 0) is infinite. Correct it, or set it to NaN to mark it as missing."))
        : label;

    public Func<double> Reader(DataViewRow row)
    {
        if (Column.Type == NumberDataViewType.Double)
        {
            return Reader(row.GetGetter<double>(Column));
        }

        Func<float> single = Reader(row.GetGetter<float>(Column));
        return () => single();
    }

    public static Func<T> Reader<T>(ValueGetter<T> getter)
        where T : struct => () =>
        {
            T value = default;
            getter(ref value);
            return value;
        };

    private static bool IsNumber(DataViewType type) => type == NumberDataViewType.Single || type == NumberDataViewType.Double;

    private static ArgumentOutOfRangeException Missing(string role, string name, IEnumerable<string> columns) => ColumnErrors.Missing(
        role,
        name,
        columns,
        role == Label
            ? "Set the label column's name."
            : "If SelectRowsToLabel should have added it, append the trainer to the same chain as that step, not to a chain around it, or use OnSelectedRows.");

    private static ArgumentOutOfRangeException Mistyped(string role, string name, string? type) =>
        ColumnErrors.Mismatch($"The {role} column '{name}' is {type}, but must be one Single or Double a row. Convert it with ConvertType.");
}
