using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>A saved model's columns, and how the cells of its pool were read.</summary>
internal sealed record ModelInputs(IReadOnlyList<Column> Columns, IReadOnlyList<string> Missing, bool HasVersion1Years)
{
    /// <summary>The options for reading rows as the pool was read.</summary>
    public ReadingOptions Complete(ReadingOptions given) => given with
    {
        Missing = [.. Missing.Union(given.Missing)],
        Rules = HasVersion1Years ? ReadingRules.Version1Years : ReadingRules.Version2,
    };
}

/// <summary>The raw columns that a model reads. ML.NET saves this schema in the model, annotations and all.</summary>
internal static class InputSchema
{
    private const int FormatVersion = 2;
    private const string VersionKind = "LabeleffVersion";
    private const string CategoriesKind = "LabeleffCategories";
    private const string UnitKind = "LabeleffUnit";
    private const string MissingKind = "LabeleffMissing";
    private const string LastShortYearKind = "LabeleffLastShortYear";

    public static DataViewSchema Describe(IEnumerable<Column> columns, ReadingOptions reading)
    {
        int lastShortYear = reading.Rules == ReadingRules.Version2 ? DateText.LastShortYear : DateText.Version1LastShortYear;
        var schema = new DataViewSchema.Builder();
        foreach (Column column in columns)
        {
            var annotations = new DataViewSchema.Annotations.Builder();
            annotations.AddPrimitiveValue(VersionKind, NumberDataViewType.Int32, FormatVersion);
            annotations.AddPrimitiveValue(LastShortYearKind, NumberDataViewType.Int32, lastShortYear);
            annotations.AddTexts(CategoriesKind, column.Categories);
            annotations.AddTexts(UnitKind, column.Unit is null ? [] : [column.Unit]);
            annotations.AddTexts(MissingKind, reading.Missing);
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

    public static ModelInputs Read(string path, DataViewSchema? schema)
    {
        if (schema is not { Count: > 0 } || Number(schema[0], VersionKind) is not int version)
        {
            throw new InputException($"{path} is an ML.NET model, but not one that labeleff fit wrote. Load it with Microsoft.ML instead.");
        }

        if (version > FormatVersion)
        {
            throw new InputException($"{path} has format version {version}, and this labeleff reads up to {FormatVersion}. "
                + "Update labeleff.");
        }

        bool hasVersion1Years = Number(schema[0], LastShortYearKind) != DateText.LastShortYear;
        return new ModelInputs([.. schema.Select(ToColumn)], schema[0].Annotations.GetTexts(MissingKind), hasVersion1Years);
    }

    /// <summary>A getter of the column's type. A blank date is default(DateTime), as ML.NET's own loaders have it.</summary>
    public static Delegate Getter(Column column, Func<double> value, Func<ReadOnlyMemory<char>> text) => column.Kind switch
    {
        ColumnKind.Text => new ValueGetter<ReadOnlyMemory<char>>((ref ReadOnlyMemory<char> cell) => cell = text()),
        ColumnKind.Date => new ValueGetter<DateTime>((ref DateTime date) => date = ToDate(value())),
        _ => new ValueGetter<double>((ref double number) => number = value()),
    };

    private static DateTime ToDate(double ticks) => ticks >= 0 ? DateText.FromTicks(ticks) : default;

    private static Column ToColumn(DataViewSchema.Column column) => column.Type switch
    {
        TextDataViewType => new Column(column.Name, ColumnKind.Text) { Categories = column.Annotations.GetTexts(CategoriesKind) },
        DateTimeDataViewType => new Column(column.Name, ColumnKind.Date),
        _ => new Column(column.Name, ColumnKind.Number) { Unit = column.Annotations.GetTexts(UnitKind).FirstOrDefault() },
    };

    private static int? Number(DataViewSchema.Column column, string kind)
    {
        if (column.Annotations.Schema.GetColumnOrNull(kind) is null)
        {
            return null;
        }

        int number = 0;
        column.Annotations.GetValue(kind, ref number);
        return number;
    }
}
