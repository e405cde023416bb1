using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>The raw columns that a model reads. ML.NET saves this schema in the model, annotations and all.</summary>
internal static class InputSchema
{
    private const int FormatVersion = 1;
    private const string VersionKind = "LabeleffVersion";
    private const string CategoriesKind = "LabeleffCategories";

    public static DataViewSchema Describe(IEnumerable<Column> columns)
    {
        var schema = new DataViewSchema.Builder();
        foreach (Column column in columns)
        {
            var annotations = new DataViewSchema.Annotations.Builder();
            annotations.AddPrimitiveValue(VersionKind, NumberDataViewType.Int32, FormatVersion);
            if (column.Kind == ColumnKind.Text)
            {
                annotations.AddTexts(CategoriesKind, column.Categories);
            }

            DataViewType type = column.Kind switch
            {
                ColumnKind.Text => TextDataViewType.Instance,
                ColumnKind.Date => DateTimeDataViewType.Instance,
                _ => NumberDataViewType.Double,
            };
            schema.AddColumn(column.Name, type, annotations.ToAnnotations());
        }

        return schema.ToSchema();
    }

    /// <summary>The names, kinds and categories of a saved model's columns.</summary>
    public static Column[] Read(string path, DataViewSchema? schema)
    {
        if (schema is not { Count: > 0 } || schema[0].Annotations.Schema.GetColumnOrNull(VersionKind) is null)
        {
            throw new InputException($"{path} is an ML.NET model, but not one that labeleff fit wrote. Load it with Microsoft.ML instead.");
        }

        int version = 0;
        schema[0].Annotations.GetValue(VersionKind, ref version);
        return version > FormatVersion
            ? throw new InputException($"{path} has format version {version}, and this labeleff reads up to {FormatVersion}. Update labeleff.")
            : [.. schema.Select(column => column.Type switch
            {
                TextDataViewType => new Column(column.Name, ColumnKind.Text) { Categories = column.Annotations.GetTexts(CategoriesKind) },
                DateTimeDataViewType => new Column(column.Name, ColumnKind.Date),
                _ => new Column(column.Name, ColumnKind.Number),
            })];
    }

    /// <summary>A getter of the column's type. A blank date is default(DateTime), as ML.NET's own loaders have it.</summary>
    public static Delegate Getter(Column column, Func<double> value, Func<ReadOnlyMemory<char>> text) => column.Kind switch
    {
        ColumnKind.Text => new ValueGetter<ReadOnlyMemory<char>>((ref ReadOnlyMemory<char> cell) => cell = text()),
        ColumnKind.Date => new ValueGetter<DateTime>((ref DateTime date) => date = value() is double ticks and >= 0 ? DateText.FromTicks(ticks) : default),
        _ => new ValueGetter<double>((ref double number) => number = value()),
    };
}
