using LabelEfficient.ML.Data;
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
    private readonly IReadOnlyList<Feature> _features;
    private readonly DataViewSchema _schema;
    private readonly List<ITransformer> _steps = [];

    private Featurizer(MLContext ml, FeatureLayout layout, DataViewSchema inputs) =>
        (_ml, _columns, _features, _schema) = (ml, layout.Columns, layout.Features, inputs);

    /// <summary>The model's vector of numbers and dates, scaled as features.</summary>
    public static string NumbersName(DataViewSchema inputs) => FreeName("Numbers", inputs);

    public static TransformerChain<ITransformer> Build(MLContext ml, FeatureLayout layout, DataViewSchema inputs)
    {
        var featurizer = new Featurizer(ml, layout, inputs);
        string[] encoded = featurizer.AddEncodings(), values = featurizer.AddValues();
        var (categories, late) = featurizer.AddCategories();
        string[] parts = [.. values, .. categories, .. encoded, .. late];
        featurizer.Add(ml.Transforms.Concatenate(FeatureLayout.ColumnName, parts));
        return new([.. featurizer._steps]);
    }

    private static string FreeName(string name, DataViewSchema inputs) =>
        inputs.GetColumnOrNull(name) is null ? name : FreeName(name + "_", inputs);

    private static double TopOf(Column column) => column.Spread is double spread ? column.Origin + spread : column.Top;

    private static InputOutputColumnPair[] InPlace(IEnumerable<string> names) =>
        [.. names.Select(name => new InputOutputColumnPair(name))];

    // These are the library's own steps. They come first, since the others replace their columns.
    private string[] AddEncodings()
    {
        string[] ours = [FeatureLayout.ColumnName, FeatureLayout.TextColumnName, NumbersName(_schema)];
        var steps = new StockSteps(_ml, [.. _schema.Select(column => column.Name), .. ours]);
        string Ticks(Column time) => Cycles.AddTicks(steps, time.Name, time.Kind == ColumnKind.Date ? TimeUnit.Date : TimeUnit.Hours);
        string[] Waves(Column time) => time.Cycles.Count == 0 ? [] : Cycles.AddTo(time.Cycles, steps, time.Name, Ticks(time));
        string[] made = [.. _columns.SelectMany(column => column.Encoding?.AddTo(steps, column.Name) ?? Waves(column))];
        if (made.Length > 0)
        {
            Add(steps.Chain);
        }

        string[] texts = [.. _columns.Where(column => column.Encoding is not null).Select(column => column.Name)];
        if (texts.Length > 0)
        {
            Add(_ml.Transforms.Concatenate(FeatureLayout.TextColumnName, texts));
        }

        return made;
    }

    private string[] AddValues()
    {
        string[] names = [.. _columns.Where(column => column.Kind != ColumnKind.Text).Select(column => column.Name)];
        if (names.Length == 0)
        {
            return [];
        }

        string vector = NumbersName(_schema);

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
        Add(_ml.Transforms.NormalizeMinMax(vector, fixZero: false), 2, (column, row) => row == 0 ? column.Origin : TopOf(column));
        Add(_ml.Transforms.Conversion.ConvertType(vector, outputKind: DataKind.Single));
        return [vector];
    }

    private (string[] Early, string[] Late) AddCategories()
    {
        Column[] texts = [.. _columns.Where(column => column is { Kind: ColumnKind.Text, Encoding: null })];
        foreach (Column column in texts.Where(column => column.Categories.Contains(Column.BlankCategory)))
        {
            // One-hot encoding never gives empty text a slot, so name it first.
            IEnumerable<KeyValuePair<string, string>> unchanged = column.Categories.Select(text => KeyValuePair.Create(text, text));
            KeyValuePair<string, string>[] names = [new("", Column.BlankCategory), .. unchanged];
            _steps.Add(_ml.Transforms.Conversion.MapValue(column.Name, names).Fit(MadeUpRows(0, null, null)));
        }

        string[] late = [.. AddLateCategories()];
        string[] parts = [.. texts.Select(column => column.Name)];
        if (parts.Length > 0)
        {
            Add(_ml.Transforms.Categorical.OneHotEncoding(InPlace(parts)), texts.Max(column => column.Width));
        }

        return (parts, late);
    }

    // Each run of one column's late categories gets an encoding of its own, while that column is still text.
    private IEnumerable<string> AddLateCategories()
    {
        for (int slot = _features.Count - _columns.Sum(column => column.LateSlots.Count); slot < _features.Count;)
        {
            string source = _features[slot].Column.Name, name = FreeName($"From slot {slot}", _schema);
            string[] run = [.. _features.Skip(slot).TakeWhile(next => next.Column.Name == source).Select(next => next.Category!)];
            Add(_ml.Transforms.Categorical.OneHotEncoding(name, source), run.Length, text: (_, row) => run[row]);
            slot += run.Length;
            yield return name;
        }
    }

    private void Add(
        IEstimator<ITransformer> estimator, int count = 0, Func<Column, int, double>? value = null, Func<Column, int, string>? text = null)
    {
        IDataView rows = MadeUpRows(count, value, text);
        _steps.Add(estimator.Fit(_steps.Aggregate(rows, (view, step) => step.Transform(view))));
    }

    // By default each text column lists its first categories, without the baseline.
    private ReaderView MadeUpRows(int count, Func<Column, int, double>? value, Func<Column, int, string>? text) => new(_schema, count, () =>
    {
        int row = -1;
        return new RowSource(() => ++row < count, [.. _columns.Select(column => InputSchema.Getter(
            column,
            () => value?.Invoke(column, row) ?? double.NaN,
            () => (text?.Invoke(column, row) ?? Category(column, row)).AsMemory()))]);
    });

    private static string Category(Column column, int row) =>
        column.Encoding is null ? column.Categories[Math.Min(row + 1, column.PlainWidth - column.LateSlots.Count)] : "";
}
