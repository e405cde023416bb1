using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;
using Parquet;
using Parquet.Schema;

namespace LabelEfficient.ML.Tool.ParquetFiles;

/// <summary>A Parquet file, read one row group at a time.</summary>
internal sealed class ParquetFile : TableFile
{
    private const int CellsPerBlock = 1 << 18;
    private const string RowNoun = "row";

    private ParquetFile(string path, ParquetSchema schema, ReadingOptions options)
        : base([path], [.. schema.Fields.Select(field => CellText.Clean(field.Name))], new Place(path, 1, RowNoun), options) =>
        Schema = schema;

    public ParquetSchema Schema { get; }

    public override bool IsTyped => true;

    public static ParquetFile Open(string path, ReadingOptions options)
    {
        using var source = new ParquetSource(path);
        return new ParquetFile(path, source.Schema, options);
    }

    public override bool HasCells(int column) => Schema[column] is DataField { IsArray: false, MaxRepetitionLevel: 0 };

    public override bool IsDeclaredText(int column) => Schema[column] is DataField field && field.ClrType == typeof(ReadOnlyMemory<char>);

    public override IEnumerable<Func<RowBlock>> BlockJobs(RowRequest request)
    {
        int[] wanted = [.. Enumerable.Range(0, Names.Count).Where(i => request.Columns[i])];
        DataField[] fields = InputException.Gather(wanted, FieldOf);
        int rowsPerBlock = Math.Clamp(CellsPerBlock / Math.Max(1, wanted.Length), 1, RowBlock.MostRows);
        using var source = new ParquetSource(Path);
        long rowsBefore = 0;
        foreach (ParquetRowGroupReader group in source.Groups(fields))
        {
            int rowCount = (int)group.RowCount;
            ParquetColumn[] columns = InputException.Gather(fields, field =>
                source.Read<ParquetColumn>(group, field, data => ParquetColumn.Of((dynamic)data, field, rowCount)));
            for (int start = 0; start < rowCount; start += rowsPerBlock)
            {
                (int from, long number) = (start, rowsBefore + start + 1);
                yield return () => Block(wanted.Zip(columns), from, Math.Min(rowsPerBlock, rowCount - from), number);
            }

            rowsBefore += rowCount;
        }
    }

    private RowBlock Block(IEnumerable<(int Index, ParquetColumn Values)> columns, int start, int count, long firstNumber)
    {
        var cells = new CellColumn?[Names.Count];
        var builder = new CellColumnBuilder();
        foreach ((int index, ParquetColumn values) in columns)
        {
            values.AddTo(builder, start, count);
            cells[index] = builder.Build();
        }

        return new RowBlock(count, cells, new Place(Path, firstNumber, RowNoun), null);
    }

    private DataField FieldOf(int column)
    {
        string content = Schema[column].SchemaType switch { SchemaType.Map => "maps", SchemaType.Struct => "structures", _ => "lists" };
        return HasCells(column)
            ? (DataField)Schema[column]
            : throw new InputException($"{Path}: column {CellText.Quote(Names[column])} holds {content}, not single values. "
                + "Name it in --ignore, or flatten it into columns.");
    }
}
