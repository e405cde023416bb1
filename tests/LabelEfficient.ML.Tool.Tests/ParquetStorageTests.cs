using ParquetSharp;

namespace LabelEfficient.ML.Tool.Tests;

/// <summary>Booleans in runs, and encryption, as Apache's own library writes them.</summary>
public sealed class ParquetStorageTests : ToolTest
{
    private const int Rows = 3000;

    private static readonly byte[] Key = [.. Enumerable.Range(0, 16).Select(i => (byte)i)];

    // Long runs, short ones, and nulls.
    private static readonly bool?[] Garage = [.. Enumerable.Range(0, Rows).Select(i => i % 11 == 5 && i > 1500 ? default(bool?) : i < 700 || i % 3 == 0)];
    private static readonly bool[] Garden = [.. Enumerable.Range(0, Rows).Select(i => i < 2000)];

    [Theory]
    [InlineData(Compression.Uncompressed, ParquetDataPageVersion.V2)]
    [InlineData(Compression.Snappy, ParquetDataPageVersion.V2)]
    [InlineData(Compression.Snappy, ParquetDataPageVersion.V1)]
    [InlineData(Compression.Gzip, ParquetDataPageVersion.V1)]
    [InlineData(Compression.Zstd, ParquetDataPageVersion.V1)]
    [InlineData(Compression.Brotli, ParquetDataPageVersion.V1)]
    [InlineData(Compression.Lz4, ParquetDataPageVersion.V1)]
    public void Booleans_in_runs_are_read_and_copied(Compression compression, ParquetDataPageVersion version)
    {
        SelectAndFill(Houses.Make().Only("area", "price"));
        Run($"{Fit} --output ~model.zip").Succeeded();
        Write("new.parquet", options => options.Compression(compression).DataPageVersion(version).DataPagesize(16).WriteBatchSize(250)
            .Encoding("garage", Encoding.Rle).Encoding("garden", Encoding.Rle));

        Run("predict ~model.zip ~new.parquet --output ~scored.csv").Succeeded();
        Run("predict ~model.zip ~new.parquet --output ~scored.parquet").Succeeded();

        Load("scored.csv").Column("garage").Should().Equal(Garage.Select(value => value?.ToString().ToLowerInvariant() ?? ""));
        Load("scored.csv").Column("garden").Should().Equal(Garden.Select(value => value ? "true" : "false"));
        using var copy = new ParquetFileReader(PathOf("scored.parquet"));
        using RowGroupReader group = copy.RowGroup(0);
        using LogicalColumnReader<bool?> garage = group.Column(1).LogicalReader<bool?>();
        garage.ReadAll(Rows).Should().Equal(Garage);
    }

    [Fact]
    public void Another_writers_runs_are_read_as_Apache_reads_them()
    {
        CopyFixtures("cases/boolean-runs");
        using var file = new ParquetFileReader(PathOf("pool.parquet"));
        using RowGroupReader group = file.RowGroup(0);
        using LogicalColumnReader<bool?> garage = group.Column(1).LogicalReader<bool?>();

        Run("select ~pool.parquet --label price --labels 200 --seed 1 --output ~sheet.csv").Succeeded();

        Table sheet = Load("sheet.csv");
        sheet.Column("garage").Zip(sheet.Numbers("row")).OrderBy(cell => cell.Second).Select(cell => (bool?)bool.Parse(cell.First))
            .Should().Equal(garage.ReadAll(200));
    }

    [Theory]
    [InlineData(false, "is an encrypted Parquet file")]
    [InlineData(true, "column 'area' is encrypted")]
    public void An_encrypted_file_is_called_so_whatever_its_name(bool plainFooter, string message)
    {
        using var builder = new FileEncryptionPropertiesBuilder(Key);
        using FileEncryptionProperties encryption = (plainFooter ? builder.SetPlaintextFooter() : builder).Build();
        Write("pool.encrypted", options => options.Encryption(encryption));

        Run("plan ~pool.encrypted").ShouldFailSaying(message, "Export it without encryption");
    }

    private void Write(string name, Func<WriterPropertiesBuilder, WriterPropertiesBuilder> choose)
    {
        using var builder = new WriterPropertiesBuilder();
        using WriterProperties properties = choose(builder.DisableDictionary()).Build();
        using var file = new ParquetFileWriter(PathOf(name), [new Column<double>("area"), new Column<bool?>("garage"), new Column<bool>("garden")], properties);
        using (RowGroupWriter group = file.AppendRowGroup())
        {
            Add(Enumerable.Range(0, Rows).Select(i => 20.5 + i).ToArray());
            Add(Garage);
            Add(Garden);

            void Add<T>(T[] values)
            {
                using LogicalColumnWriter<T> column = group.NextColumn().LogicalWriter<T>();
                column.WriteBatch(values);
            }
        }

        file.Close();
    }
}
