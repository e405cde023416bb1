using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;
using Parquet;
using Parquet.Data;
using Parquet.Schema;
using ColumnMetaData = Parquet.Meta.ColumnMetaData;
using SchemaElement = Parquet.Meta.SchemaElement;

namespace LabelEfficient.ML.Tool.ParquetFiles;

/// <summary>An open Parquet file. The library's obscure failures become messages that name the column.</summary>
internal sealed class ParquetSource : IDisposable
{
    private const long MostGroupBytes = 1 << 30;
    private const long MostGroupCells = 100_000_000;
    private const string Decrypt = "Export it without encryption from a program that has the keys.";

    private readonly string _path;
    private readonly FileStream _stream;
    private readonly ParquetReader _reader;

    public ParquetSource(string path)
    {
        if (InputFile.Start(path).AsSpan().StartsWith("PARE"u8))
        {
            throw new InputException($"{path} is an encrypted Parquet file, and labeleff takes no keys. {Decrypt}");
        }

        (_path, _stream) = (path, InputFile.Open(path));
        try
        {
            _reader = ParquetReader.CreateAsync(_stream).GetAwaiter().GetResult();
            Schema = _reader.Schema;
        }
        catch (Exception e)
        {
            _stream.Dispose();
            string cause = e.Message.TrimEnd('.');
            throw UnsupportedColumn(_reader) is string name
                ? new InputException($"{path}: column {CellText.Quote(name)} has a type that cannot be read ({cause}). "
                    + "Write the file again without that column, or with it as plain numbers or text.", e)
                : new InputException($"{path} is damaged or cut short, and cannot be read as Parquet ({cause}). "
                    + "Export it again.", e);
        }
    }

    public ParquetSchema Schema { get; }

    /// <summary>The row groups that have rows, each checked against the limits for reading these columns of it.</summary>
    public IEnumerable<ParquetRowGroupReader> Groups(IReadOnlyList<DataField> fields)
    {
        for (int i = 0; i < _reader.RowGroupCount; i++)
        {
            using ParquetRowGroupReader group = _reader.OpenRowGroupReader(i);
            ColumnMetaData[] chunks = [.. fields.Select(field => group.GetMetadata(field)?.MetaData).OfType<ColumnMetaData>()];
            double cells = Math.Max(group.RowCount, chunks.Sum(chunk => (double)chunk.NumValues));
            if (cells > MostGroupCells || chunks.Sum(chunk => (double)chunk.TotalUncompressedSize) > MostGroupBytes)
            {
                throw new InputException($"{_path}: row group {i + 1} unpacks to more than {MostGroupCells:N0} cells or "
                    + $"{MostGroupBytes >> 30} GB, which is the limit. Write the file with smaller row groups.");
            }

            if (group.RowCount > 0)
            {
                yield return group;
            }
        }
    }

    /// <param name="use">Is given a <see cref="ColumnValues{T}"/> of the column's own type.</param>
    public T Read<T>(ParquetRowGroupReader group, DataField field, Func<object, T> use)
    {
        if (group.GetMetadata(field)?.CryptoMetadata is not null)
        {
            throw new InputException($"{_path}: column {CellText.Quote(field.Name)} is encrypted, and labeleff takes no keys. {Decrypt}");
        }

        ColumnMetaData? chunk = group.GetMetadata(field)?.MetaData;
        try
        {
            if (chunk is not null && RunLengthBooleans.Read(_stream, chunk, field) is { } booleans)
            {
                return use(booleans);
            }

            using RawColumnData data = group.ReadRawColumnDataBaseAsync(field).AsTask().GetAwaiter().GetResult();
            return use((object)ValuesOf((dynamic)data, field));
        }
        catch (Exception e) when (e is not (OutOfMemoryException or OperationCanceledException or InputException))
        {
            string storage = chunk is null
                ? ""
                : $" It is stored as {chunk.Type} in {string.Join(", ", chunk.Encodings)} with {chunk.Codec}.";
            throw new InputException(
                $"{_path}: column {CellText.Quote(field.Name)} cannot be read ({e.Message.TrimEnd('.')}).{storage} "
                + "Write the file again without that column, or with the usual encodings.",
                e);
        }
    }

    public void Dispose()
    {
        _reader.DisposeAsync().AsTask().GetAwaiter().GetResult();
        _stream.Dispose();
    }

    private static ColumnValues<T> ValuesOf<T>(RawColumnData<T> data, DataField field)
        where T : struct
    {
        int[] definitions = field.MaxDefinitionLevel > 0 ? data.DefinitionLevels.ToArray() : [];
        int count = field.MaxDefinitionLevel > 0 ? data.DefinitionLevels.Count(field.MaxDefinitionLevel) : data.Values.Length;
        return new(data.Values[..count].ToArray(), definitions, field.MaxRepetitionLevel > 0 ? data.RepetitionLevels.ToArray() : []);
    }

    // One column of half-precision numbers, or of lists in an old form, makes the library refuse the whole schema.
    private static string? UnsupportedColumn(ParquetReader? reader)
    {
        List<SchemaElement> elements = [.. reader?.Metadata?.Schema.Skip(1) ?? []];
        SchemaElement? half = elements.Find(element => element.LogicalType?.FLOAT16 is not null);
        return (half ?? elements.Find(element => element.NumChildren > 0))?.Name;
    }
}
