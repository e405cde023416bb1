using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Features;

/// <summary>A CSV file seen as rows of features. Every pass streams it from disk.</summary>
internal sealed class Pool
{
    private readonly ColumnReader[] _readers;

    private Pool(FileProfile profile, ColumnChoices choices, IReadOnlyList<Column> columns)
    {
        (Profile, Choices, Columns) = (profile, choices, columns);
        Layout = new FeatureLayout(columns);
        _readers = [.. Layout.Columns.Select(column => new ColumnReader(profile, column, "which it had when the rows were chosen"))];
    }

    public FileProfile Profile { get; }

    public CsvFile File => Profile.File;

    public long RowCount => Profile.RowCount;

    public ColumnChoices Choices { get; }

    /// <summary>Every column but the label, in the file's order.</summary>
    public IReadOnlyList<Column> Columns { get; }

    public FeatureLayout Layout { get; }

    public IReadOnlyList<ColumnReader> Readers => _readers;

    public static Pool Infer(CsvFile file, ColumnChoices choices, Work work)
    {
        choices = choices.MatchedTo(file);
        FileProfile profile = Scan(file, choices, work);
        return new Pool(profile, choices, new ColumnInference(profile, choices, work.Note).Infer());
    }

    /// <summary>Reads the file with the columns that an earlier run inferred.</summary>
    public static Pool Reopen(CsvFile file, ColumnChoices choices, IReadOnlyList<Column> columns, Work work) =>
        new(Scan(file, choices, work), choices, columns);

    /// <summary>A view with a Features column and nothing else, so that selection cannot see a label.</summary>
    public IDataView Features() => new ReaderView(SchemaBuilder().ToSchema(), RowCount, () =>
    {
        RowReader rows = File.ReadRows();
        return new RowSource(rows.Read, [FeatureGetter(rows)], rows);
    });

    /// <summary>A view of the rows that have a label, with Features and Label columns.</summary>
    public IDataView LabelledRows(ColumnReader label, long count)
    {
        DataViewSchema.Builder schema = SchemaBuilder();
        schema.AddColumn("Label", NumberDataViewType.Double);
        return new ReaderView(schema.ToSchema(), count, () =>
        {
            RowReader rows = File.ReadRows();
            ValueGetter<double> getLabel = (ref double value) => value = label.Value(rows);
            return new RowSource(NextLabelled, [FeatureGetter(rows), getLabel], rows);

            bool NextLabelled()
            {
                while (rows.Read())
                {
                    if (!double.IsNaN(label.Value(rows)))
                    {
                        return true;
                    }
                }

                return false;
            }
        });
    }

    /// <summary>Visits the rows at these positions, which must ascend.</summary>
    public IEnumerable<RowReader> RowsAt(IEnumerable<long> indices, string step, Work work)
    {
        using RowReader rows = File.ReadRows();
        foreach (long index in indices)
        {
            while (rows.Index < index)
            {
                if (!rows.Read())
                {
                    throw new InputException($"{File.Path} ended before row {index + 1}. Run the command again.");
                }

                work.Advance(step, rows.Index + 1, RowCount);
            }

            yield return rows;
        }
    }

    private static FileProfile Scan(CsvFile file, ColumnChoices choices, Work work) => FileProfile.Scan(file, i => !choices.Skips(file.Names[i]), work);

    private DataViewSchema.Builder SchemaBuilder()
    {
        var annotations = new DataViewSchema.Annotations.Builder();
        annotations.AddTexts("SlotNames", Layout.Features.Select(feature => feature.Name));
        var builder = new DataViewSchema.Builder();
        builder.AddColumn(FeatureLayout.ColumnName, new VectorDataViewType(NumberDataViewType.Single, Layout.Features.Count), annotations.ToAnnotations());
        return builder;
    }

    private ValueGetter<VBuffer<float>> FeatureGetter(RowReader row)
    {
        float[] values = new float[_readers.Length];
        int[] slots = new int[_readers.Length];
        int width = Layout.Features.Count;
        return (ref VBuffer<float> features) =>
        {
            int count = Encode(row, values, slots);
            VBufferEditor<float> editor = VBufferEditor.Create(ref features, width, count);
            values.AsSpan(0, count).CopyTo(editor.Values);
            if (count < width)
            {
                slots.AsSpan(0, count).CopyTo(editor.Indices);
            }

            features = editor.Commit();
        };
    }

    // The model's stock transforms must do the same arithmetic; see Featurizer.
    private int Encode(RowReader row, float[] values, int[] slots)
    {
        int count = 0;
        int slot = 0;
        foreach (ColumnReader reader in _readers)
        {
            Column column = reader.Column;
            if (column.Kind != ColumnKind.Text)
            {
                double value = reader.Value(row);
                values[count] = (float)(((double.IsNaN(value) ? column.Mean : value) - column.Origin) * column.Scale);
                slots[count++] = slot;
            }
            else if (reader.Category(row) is int category and not 0)
            {
                if (category < 0)
                {
                    throw row.Fault($"{CellText.Quote(row[reader.Index].Span)} was not in column {CellText.Quote(column.Name)} when the rows were chosen. The pool has changed; use it as it was.");
                }

                values[count] = 1;
                slots[count++] = slot + category - 1;
            }

            slot += column.Width;
        }

        return count;
    }
}
