using LabelEfficient.ML.Data;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Features;

/// <summary>A table seen as rows of features. It is parsed once, and later passes come from a spool that holds no label.</summary>
internal sealed record Pool
{
    public const string GroupColumnName = "Group", SizeColumnName = "Size";

    private readonly BlockSpool? _spool;
    private readonly ColumnReader[] _readers;
    private readonly ColumnReader[] _estimates;

    // The estimates, and then any sizes.
    private readonly ColumnReader[] _numbers;

    private Pool(FileProfile profile, BlockSpool? spool, ColumnChoices choices, IReadOnlyList<Column> columns)
    {
        (Profile, _spool, Choices, Columns) = (profile, spool, choices, columns);
        Layout = new FeatureLayout(columns);
        _readers = ColumnReader.For(profile, Layout.Columns, "which it had when the rows were chosen");
        _estimates = InputException.Gather(choices.Estimates, name => ColumnReader.ForEstimate(profile, name));
        _numbers = choices.Size is { } size ? [.. _estimates, ColumnReader.ForSize(profile, size)] : _estimates;
    }

    public FileProfile Profile { get; }

    public TableFile File => Profile.File;

    public long RowCount => Profile.RowCount;

    public ColumnChoices Choices { get; }

    /// <summary>Every column but the label, in the file's order.</summary>
    public IReadOnlyList<Column> Columns { get; }

    public FeatureLayout Layout { get; }

    public IReadOnlyList<ColumnReader> Readers => _readers;

    public IReadOnlyList<ColumnReader> Estimates => _estimates;

    public FeaturePrecision Precision { get; init; } = FeaturePrecision.Double;

    /// <summary>The position in the file of a column that the views give as text, under <see cref="GroupColumnName"/>.</summary>
    public int? GroupColumn { get; init; }

    /// <summary>What the views call the estimates, whose own names could clash with Features or Label.</summary>
    public string[] EstimateColumnNames => [.. _estimates.Select((_, i) => $"Estimate {i}")];

    /// <param name="note">Takes what is said of the columns, if the work is not to.</param>
    public static Pool Infer(TableFile file, ColumnChoices choices, Work work, Action<string>? note = null)
    {
        note ??= work.Note;
        choices = choices.MatchedTo(file);
        (FileProfile profile, BlockSpool? spool) = Scan(file, choices, name => !choices.Skips(name), work);
        var pool = new Pool(profile, spool, choices, new ColumnInference(profile, choices, note).Infer());
        new FarValues(profile, pool._readers, note).Say(column => pool.Read([column], block => block), work.Cancellation);
        return pool;
    }

    /// <summary>Reads the file with the columns that an earlier run inferred. One added since may hold labels, and stays unread.</summary>
    /// <param name="rowsThen">The rows that the file had. Any further ones may bring new categories.</param>
    public static Pool Reopen(TableFile file, ColumnChoices choices, IReadOnlyList<Column> columns, long rowsThen, Work work)
    {
        HashSet<string> known = new(columns.Select(column => column.Name), TableFile.NameComparer);
        bool IsRead(string name) => known.Contains(name) && !choices.Skips(name);
        (FileProfile profile, BlockSpool? spool) = Scan(file, choices, IsRead, work);
        return new Pool(profile, spool, choices, profile.RowCount > rowsThen ? GrownColumns.Of(columns, profile, work.Note) : columns);
    }

    /// <summary>The same rows, with other features.</summary>
    public Pool With(IEnumerable<Column> columns) => new(Profile, _spool, Choices, [.. columns]) { Precision = Precision };

    /// <summary>A view of the features and any estimates, so that selection cannot see a label.</summary>
    public IDataView Features()
    {
        int[] groups = GroupColumn is int column ? [column] : [];
        DataViewSchema.Builder schema = SchemaBuilder();
        Array.ForEach(groups, _ => schema.AddColumn(GroupColumnName, TextDataViewType.Instance));
        var view = new ReaderView(schema.ToSchema(), RowCount, () =>
        {
            FeaturePass pass = Pass(groups);
            ValueGetter<ReadOnlyMemory<char>> Text(int index) => (ref ReadOnlyMemory<char> text) => text = pass.Row[index].AsMemory();
            return new RowSource(pass.MoveNext, [.. Getters(pass), .. groups.Select(Text)], pass);
        });
        return Layout.Features.Count > 0 ? view : new MLContext().Data.WithoutFeatures(view);
    }

    /// <summary>A view of the rows that have a label, with Features and Label columns.</summary>
    public IDataView LabelledRows(ColumnReader label, long count)
    {
        DataViewSchema.Builder schema = SchemaBuilder();
        schema.AddColumn("Label", NumberDataViewType.Double);
        return new ReaderView(schema.ToSchema(), count, () =>
        {
            FeaturePass pass = Pass([label.Index]);
            ValueGetter<double> getLabel = (ref double value) => value = label.Value(pass.Row);
            return new RowSource(NextLabelled, [.. Getters(pass), getLabel], pass);

            bool NextLabelled()
            {
                while (pass.MoveNext())
                {
                    if (!double.IsNaN(label.Value(pass.Row)))
                    {
                        return true;
                    }
                }

                return false;
            }
        });
    }

    /// <summary>The features of the rows at these positions, which must ascend.</summary>
    public IEnumerable<PredictorInput> FeaturesAt(IEnumerable<long> indices, Work work)
    {
        FeatureBlock? block = null;
        VBuffer<double> features = default;
        foreach (Row row in RowsAt(indices, _readers.Select(reader => reader.Index), "Scoring the labelled rows", work))
        {
            block = ReferenceEquals(block?.Rows, row.Block) ? block : new FeatureBlock(row.Block, _readers);
            block.Get(row.Offset, ref features);
            yield return new(features.DenseValues().ToArray()) { Texts = ColumnReader.TextsOf(_readers, row) };
        }
    }

    /// <summary>Visits these columns of the rows at these positions, which must ascend.</summary>
    public IEnumerable<Row> RowsAt(IEnumerable<long> indices, IEnumerable<int> columns, string step, Work work)
    {
        RowRequest request = File.Request(columns.ToHashSet().Contains);
        if (_spool is not { IsUsable: true } || _spool.Holds(request))
        {
            return Pick(Read(columns, block => block), indices, step, work);
        }

        // The spool lacks these columns, but knows where in the file each row is.
        IEnumerable<Row> spooled = Pick(_spool.Read(block => block), indices, step, work);
        return File.RowsAt([.. spooled.Select(row => (row.Index, row.Place))], request, work.Cancellation);
    }

    private static (FileProfile, BlockSpool?) Scan(TableFile file, ColumnChoices choices, Func<string, bool> isRead, Work work)
    {
        RowRequest request = file.Request(i => isRead(file.Names[i]) || choices.IsEstimate(file.Names[i]) || choices.IsSize(file.Names[i]));
        BlockSpool? spool = work.SpoolFolder is { } folder
            ? work.Own(new BlockSpool(request.Columns, BlockSpool.UsualMemoryBytes, () => PrivateFile.Open(folder)))
            : null;
        bool mayReadFirst = !choices.IsLabel(file.Names[0]) && file.HasCells(0);
        var profile = FileProfile.Scan(file, request, work, mayReadFirst, block => spool?.Add(block));
        if (spool is { IsUsable: false })
        {
            work.Note($"{work.SpoolFolder} is full or cannot be written to, so {file.Path} is read again for every pass, which is slower. "
                + "--spool-folder names another place for its temporary copy.");
        }

        return (profile, spool);
    }

    private IEnumerable<Row> Pick(IEnumerable<RowBlock> all, IEnumerable<long> indices, string step, Work work)
    {
        using IEnumerator<RowBlock> blocks = all.GetEnumerator();
        (long start, long end) = (0, 0);
        foreach (long index in indices)
        {
            while (end <= index)
            {
                if (!blocks.MoveNext())
                {
                    throw new InputException($"{File.Path} ended before row {index + 1}. Run the command again.");
                }

                (start, end) = (end, end + blocks.Current.Count);
                work.Advance(step, end, RowCount);
            }

            yield return new Row(blocks.Current, (int)(index - start), index);
        }
    }

    private FeaturePass Pass(int[] furtherColumns)
    {
        IEnumerable<int> columns = _readers.Concat(_numbers).Select(reader => reader.Index).Concat(furtherColumns);
        return new(Read(columns, block => new FeatureBlock(block, _readers)));
    }

    private IEnumerable<Delegate> Getters(FeaturePass pass) => _numbers
        .Select(number => new ValueGetter<double>((ref double value) => value = number.Value(pass.Row)))
        .Prepend(pass.Getter(Precision))
        .Concat(Layout.TextColumns.Length == 0 ? [] : [TextGetter(pass)]);

    private ValueGetter<VBuffer<ReadOnlyMemory<char>>> TextGetter(FeaturePass pass) => (ref VBuffer<ReadOnlyMemory<char>> texts) =>
    {
        ReadOnlyMemory<char>[] cells = Array.ConvertAll(ColumnReader.TextsOf(_readers, pass.Row), text => text.AsMemory());
        texts = new(cells.Length, cells);
    };

    private IEnumerable<T> Read<T>(IEnumerable<int> columns, Func<RowBlock, T> work)
    {
        RowRequest request = File.Request(columns.ToHashSet().Contains);
        return _spool?.Holds(request) == true ? _spool.Read(work) : File.Read(request, work);
    }

    private DataViewSchema.Builder SchemaBuilder()
    {
        var annotations = new DataViewSchema.Annotations.Builder();
        annotations.AddTexts("SlotNames", Layout.Features.Select(feature => feature.Name));
        NumberDataViewType item = Precision == FeaturePrecision.Double ? NumberDataViewType.Double : NumberDataViewType.Single;
        var builder = new DataViewSchema.Builder();
        builder.AddColumn(FeatureLayout.ColumnName, new VectorDataViewType(item, Layout.Features.Count), annotations.ToAnnotations());
        Array.ForEach(Choices.Size is null ? EstimateColumnNames : [.. EstimateColumnNames, SizeColumnName],
            name => builder.AddColumn(name, NumberDataViewType.Double));
        if (Layout.TextColumns.Length > 0)
        {
            builder.AddColumn(FeatureLayout.TextColumnName, new VectorDataViewType(TextDataViewType.Instance, Layout.TextColumns.Length));
        }

        return builder;
    }
}
