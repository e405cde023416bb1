using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Features;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>
/// Builds the pool's features from stock transforms, so that the model loads with Microsoft.ML alone.
/// Those take their constants only from data, so each is fitted on a few made-up rows that yield the constants we have.
/// </summary>
internal sealed class Featurizer
{
    private readonly MLContext _ml;
    private readonly IReadOnlyList<Column> _columns;
    private readonly DataViewSchema _schema;
    private readonly List<ITransformer> _steps = [];

    private Featurizer(MLContext ml, IReadOnlyList<Column> columns, DataViewSchema inputs) =>
        (_ml, _columns, _schema) = (ml, columns, inputs);

    public static TransformerChain<ITransformer> Build(MLContext ml, IReadOnlyList<Column> columns, DataViewSchema inputs)
    {
        var featurizer = new Featurizer(ml, columns, inputs);
        string[] parts = [.. featurizer.AddValues(), .. featurizer.AddCategories()];
        featurizer.Add(ml.Transforms.Concatenate(FeatureLayout.ColumnName, parts));
        return new([.. featurizer._steps]);
    }

    private static InputOutputColumnPair[] InPlace(IEnumerable<string> names) =>
        [.. names.Select(name => new InputOutputColumnPair(name))];

    private string[] AddValues()
    {
        string[] names = [.. _columns.Where(column => column.Kind != ColumnKind.Text).Select(column => column.Name)];
        if (names.Length == 0)
        {
            return [];
        }

        string vector = "Numbers";
        while (_schema.GetColumnOrNull(vector) is not null)
        {
            vector += "_";
        }

        // Converting first lets a program pass floats or integers too.
        Add(_ml.Transforms.Conversion.ConvertType(InPlace(names), DataKind.Double));
        foreach (Column date in _columns.Where(column => column.Kind == ColumnKind.Date))
        {
            // No literal here may have a decimal point: ML.NET parses those in the culture of whoever loads the model.
            Add(_ml.Transforms.Expression(date.Name, "ticks => ticks == 0 ? na(ticks) : ticks", date.Name));
        }

        Add(_ml.Transforms.Concatenate(vector, names));
        const MissingValueReplacingEstimator.ReplacementMode ByMean = MissingValueReplacingEstimator.ReplacementMode.Mean;
        Add(_ml.Transforms.ReplaceMissingValues(vector, replacementMode: ByMean), 1, (column, _) => column.Mean);
        Add(_ml.Transforms.NormalizeMinMax(vector, fixZero: false), 2, (column, row) => row == 0 ? column.Origin : column.Top);
        Add(_ml.Transforms.Conversion.ConvertType(vector, outputKind: DataKind.Single));
        return [vector];
    }

    private string[] AddCategories()
    {
        Column[] texts = [.. _columns.Where(column => column.Kind == ColumnKind.Text)];
        foreach (Column column in texts.Where(column => column.Categories.Contains(Column.BlankCategory)))
        {
            // One-hot encoding never gives empty text a slot, so name it first.
            IEnumerable<KeyValuePair<string, string>> unchanged = column.Categories.Select(text => KeyValuePair.Create(text, text));
            KeyValuePair<string, string>[] names = [new("", Column.BlankCategory), .. unchanged];
            _steps.Add(_ml.Transforms.Conversion.MapValue(column.Name, names).Fit(MadeUpRows(0, null)));
        }

        string[] parts = [.. texts.Select(column => column.Name)];
        if (parts.Length > 0)
        {
            Add(_ml.Transforms.Categorical.OneHotEncoding(InPlace(parts)), texts.Max(column => column.Width));
        }

        return parts;
    }

    private void Add(IEstimator<ITransformer> estimator, int rowCount = 0, Func<Column, int, double>? value = null)
    {
        IDataView rows = _steps.Aggregate<ITransformer, IDataView>(MadeUpRows(rowCount, value), (view, step) => step.Transform(view));
        _steps.Add(estimator.Fit(rows));
    }

    // Each text column lists its categories, without the baseline.
    private ReaderView MadeUpRows(int rowCount, Func<Column, int, double>? value) => new(_schema, rowCount, () =>
    {
        int row = -1;
        return new RowSource(() => ++row < rowCount, [.. _columns.Select(column => InputSchema.Getter(
            column,
            () => value?.Invoke(column, row) ?? double.NaN,
            () => column.Categories[Math.Min(row + 1, column.Width)].AsMemory()))]);
    });
}
