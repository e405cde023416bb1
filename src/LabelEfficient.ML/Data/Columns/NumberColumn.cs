using LabelEfficient.ML.Common;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>
/// A label, weight, size or estimate column that has been checked: one Single or Double a row. A label or an estimate
/// may be a Boolean instead, for 1 and 0.
/// </summary>
internal sealed record NumberColumn(DataViewSchema.Column Column, string Role)
{
    public const string Label = "label";
    public const string Weight = "weight";
    public const string Estimate = "estimate";
    public const string Size = "size";

    public static NumberColumn Find(DataViewSchema schema, string name, string role)
    {
        DataViewSchema.Column column = schema.GetColumnOrNull(name) ?? throw Missing(role, name, ColumnErrors.Names(schema));
        return Suits(column.Type, role)
            ? new NumberColumn(column, role)
            : throw Mistyped(role, name, column.Type, column.Type is VectorDataViewType, column.Type is KeyDataViewType);
    }

    public static void Check(SchemaShape schema, string name, string role)
    {
        SchemaShape.Column column = schema.FirstOrDefault(candidate => candidate.Name == name);
        if (column.Name is null)
        {
            throw Missing(role, name, schema.Select(other => other.Name));
        }

        bool isVector = column.Kind != SchemaShape.Column.VectorKind.Scalar;
        if (isVector || !Suits(column.ItemType, role))
        {
            throw Mistyped(role, name, column.ItemType, isVector, column.IsKey);
        }
    }

    public static double CheckLabel(double label, long row) =>
        double.IsInfinity(label) ? throw Infinite("The label", row) : label;

    public static Func<T> Reader<T>(ValueGetter<T> getter)
        where T : struct => () =>
        {
            T value = default;
            getter(ref value);
            return value;
        };

    public double CheckValue(double value, long row) =>
        double.IsInfinity(value) ? throw Infinite(Role == Label ? "The label" : $"The {Role} '{Column.Name}'", row) : value;

    public Func<double> Reader(DataViewRow row)
    {
        if (Column.Type == NumberDataViewType.Double)
        {
            return Reader(row.GetGetter<double>(Column));
        }

        if (Column.Type is BooleanDataViewType)
        {
            Func<bool> truth = Reader(row.GetGetter<bool>(Column));
            return () => truth() ? 1 : 0;
        }

        Func<float> single = Reader(row.GetGetter<float>(Column));
        return () => single();
    }

    private static bool Suits(DataViewType type, string role) => type == NumberDataViewType.Single || type == NumberDataViewType.Double
        || (type is BooleanDataViewType && role is Label or Estimate);

    private static InvalidOperationException Infinite(string what, long row) =>
        new(Invariant($"{what} of row {row} (counting from 0) is infinite. Correct it, or set it to NaN to mark it as missing."));

    private static ArgumentOutOfRangeException Missing(string role, string name, IEnumerable<string> columns) =>
        ColumnErrors.Missing(role, name, columns, role switch
        {
            Label => "Set the label column's name.",
            Estimate => "Name a column of the pool in EstimateColumnNames.",
            Size => "Name a column of the pool in SizeColumnName.",
            _ => "If SelectRowsToLabel should have added it, fit that step and the trainer as one chain, or use OnSelectedRows.",
        });

    private static ArgumentOutOfRangeException Mistyped(string role, string name, DataViewType type, bool isVector, bool isKey)
    {
        var (what, remedy) =
            isVector ? ("a vector", "Load one number as a column of its own, or copy the slot that you want with a CustomMapping.")
            : isKey ? ("a key", "Leave out the MapValueToKey that made it, or undo that with MapKeyToValue.")
            : ($"{type}", "Convert it with ConvertType.");
        return ColumnErrors.Mismatch($"The {role} column '{name}' is {what}, but must be one Single or Double a row. {remedy}");
    }
}
