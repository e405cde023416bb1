using FluentAssertions;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.TestFramework;

/// <summary>The contract that every estimator keeps, in the manner of ML.NET's TestEstimatorCore.</summary>
public static class EstimatorChecks
{
    /// <summary>The estimator must take Features and Label, and have a fixed seed.</summary>
    /// <param name="estimator">The one to check.</param>
    /// <param name="takesAnyColumn">Whether it makes features, and so has no cause to refuse what is no feature vector.</param>
    public static void Run(IEstimator<ITransformer> estimator, bool takesAnyColumn = false)
    {
        double[][] rows = Synthetic.Rows(300, 5, (random, _) => [random.Gauss(), 10 + random.Gauss(), .. Synthetic.OneHot(random.Next(3), 3)]);
        double[] labels = Synthetic.Labels(rows);
        var data = new TestView(rows, labels);
        var unseen = new TestView(rows[..40], labels[..40]);
        ITransformer model = estimator.Fit(data);
        IDataView output = model.Transform(unseen);

        CheckSchemas(estimator, data);
        Describe(model.GetOutputSchema(unseen.Schema)).Should().Equal(Describe(output.Schema), "the transformer promised that schema");
        List<string[]> expected = ReadEveryWay(output);
        expected.Should().HaveCount(40, "every row is scored");
        CheckRowMapper(model, unseen, expected);
        ReadEveryWay(SaveAndLoad(model, data.Schema).Transform(unseen)).Should().BeEquivalentTo(expected, same => same.WithStrictOrdering(), "it was saved and loaded");
        ReadEveryWay(estimator.Fit(data).Transform(unseen)).Should().BeEquivalentTo(expected, same => same.WithStrictOrdering(), "a refit is the same");
        ReadEveryWay(estimator.Fit(new TestView(rows, labels) { Sparse = true, KnowsCount = false }).Transform(unseen))
            .Should().BeEquivalentTo(expected, same => same.WithStrictOrdering(), "sparse rows of unknown count are the same rows");
        if (!takesAnyColumn)
        {
            CheckRefusals(estimator, rows, labels);
        }

        (data.OpenCursors + unseen.OpenCursors).Should().Be(0);
    }

    public static void CheckSchemas(IEstimator<ITransformer> estimator, IDataView data) =>
        Describe(estimator.GetOutputSchema(ShapeOf(data))).Should().BeEquivalentTo(Describe(ShapeOf(estimator.Fit(data).Transform(data))), "the estimator promised that shape");

    public static ITransformer SaveAndLoad(ITransformer model, DataViewSchema schema)
    {
        using var stream = new MemoryStream();
        new MLContext().Model.Save(model, schema, stream);
        return new MLContext().Model.Load(new MemoryStream(stream.ToArray()), out _);
    }

    /// <summary>Checks that all, some and single columns, and cursor sets, agree and that row ids are unique. Returns the visible values.</summary>
    public static List<string[]> ReadEveryWay(IDataView view)
    {
        DataViewSchema.Column[] columns = [.. view.Schema.Visible().OrderBy(column => column.Name, StringComparer.Ordinal)];
        List<string[]> all = Columns.Read(view.GetRowCursor(columns), columns);
        int[] indices = [.. Enumerable.Range(0, columns.Length)];
        foreach (int[] some in indices.Select(j => new[] { j }).Append([.. indices.Where(j => j % 2 == 0)]))
        {
            DataViewSchema.Column[] active = [.. some.Select(j => columns[j])];
            Columns.Read(view.GetRowCursor(active), active).Select(Frequencies.Key).Should().Equal(all.Select(row => Frequencies.Key(some.Select(j => row[j]))));
            Ids(view, active).Should().OnlyHaveUniqueItems().And.Equal(Ids(view, []));
        }

        view.GetRowCursorSet(columns, 3).AsParallel().WithDegreeOfParallelism(3).SelectMany(cursor => Columns.Read(cursor, columns)).Select(Frequencies.Key)
            .Order().Should().Equal(all.Select(Frequencies.Key).Order());
        (view.GetRowCount() ?? all.Count).Should().Be(all.Count);
        return all;
    }

    private static List<DataViewRowId> Ids(IDataView view, DataViewSchema.Column[] active)
    {
        using DataViewRowCursor cursor = view.GetRowCursor(active);
        ValueGetter<DataViewRowId> getter = cursor.GetIdGetter();
        var ids = new List<DataViewRowId>();
        for (DataViewRowId id = default; cursor.MoveNext(); ids.Add(id))
        {
            cursor.Position.Should().Be(ids.Count);
            getter(ref id);
        }

        cursor.Position.Should().Be(-1);
        return ids;
    }

    private static void CheckRowMapper(ITransformer model, TestView input, List<string[]> expected)
    {
        model.IsRowToRowMapper.Should().BeTrue();
        IRowToRowMapper mapper = model.GetRowToRowMapper(input.Schema);
        DataViewSchema.Column[] columns = [.. mapper.OutputSchema.Visible().OrderBy(column => column.Name, StringComparer.Ordinal)];
        using DataViewRowCursor cursor = input.GetRowCursor(mapper.GetDependencies(columns));
        DataViewRow row = mapper.GetRow(cursor, columns);
        Func<string>[] readers = [.. columns.Select(column => Columns.Reader(row, column))];
        foreach (string[] values in expected)
        {
            cursor.MoveNext().Should().BeTrue();
            readers.Select(read => read()).Should().Equal(values, "the row mapper agrees with Transform");
        }
    }

    private static void CheckRefusals(IEstimator<ITransformer> estimator, double[][] rows, double[] labels)
    {
        var ml = new MLContext();
        var data = new TestView(rows, labels);
        IDataView Changed(IEstimator<ITransformer> change) => change.Fit(data).Transform(data);
        (IDataView View, string Message)[] badSchemas =
        [
            (Changed(ml.Transforms.DropColumns("Features")), "*'Features' was not found*Concatenate*"),
            (Changed(ml.Transforms.CopyColumns("Features", "Label")), "*'Features'*must be a vector*"),
            (Changed(ml.Transforms.Conversion.ConvertType("Features", outputKind: DataKind.String)), "*'Features' holds String*"),
            (new TestView(rows, labels) { DeclaredWidth = 0 }, "*'Features'*variable length*"),
        ];
        foreach (var (view, message) in badSchemas)
        {
            estimator.Invoking(e => e.Fit(view)).Should().Throw<ArgumentException>().WithMessage(message);
            estimator.Invoking(e => e.GetOutputSchema(ShapeOf(view))).Should().Throw<ArgumentException>().WithMessage(message);
        }

        var wide = new TestView(rows, labels) { DeclaredWidth = 1_000_000 };
        estimator.Invoking(e => e.Fit(wide)).Should().Throw<ArgumentException>().WithMessage("*1,000,000 slots*limit is 4,096*ID*");
        wide.Passes.Should().Be(0);

        double[][] With(double value) => [.. rows.Select((row, i) => i == 17 ? [row[0], value, .. row[2..]] : row)];
        (TestView View, string Message)[] badRows =
        [
            (new TestView([], []) { DeclaredWidth = 5 }, "*no rows*"),
            (new TestView(With(double.NaN), labels), "Row 17 *NaN in slot 1*ReplaceMissingValues*"),
            (new TestView(With(double.PositiveInfinity), labels) { Sparse = true }, "Row 17 *Infinity in slot 1*ReplaceMissingValues*"),
            (new TestView([.. rows, [1.0]], [.. labels, 1]), "Row 300 *1 features where 5*"),
        ];
        foreach (var (view, message) in badRows)
        {
            estimator.Invoking(e => e.Fit(view)).Should().Throw<InvalidOperationException>().WithMessage(message);
            view.OpenCursors.Should().Be(0);
        }
    }

    private static IEnumerable<string> Describe(DataViewSchema schema) => schema.Select(column => $"{column.Name} {column.Type} {column.IsHidden}");

    private static IEnumerable<string> Describe(SchemaShape shape) =>
        shape.Select(column => $"{column.Name} {column.Kind} {column.ItemType} {column.IsKey} ({string.Join(", ", Describe(column.Annotations).Order())})");

    // Only a chain can turn a schema into a shape, so we let one show it to us.
    public static SchemaShape ShapeOf(IDataView view)
    {
        var spy = new ShapeSpy();
        new EstimatorChain<ITransformer>().Append(spy).Fit(view);
        return spy.Seen;
    }

    private sealed class ShapeSpy : IEstimator<ITransformer>
    {
        public SchemaShape Seen { get; private set; }

        public ITransformer Fit(IDataView input) => new TransformerChain<ITransformer>();

        public SchemaShape GetOutputSchema(SchemaShape inputSchema) => Seen = inputSchema;
    }
}
