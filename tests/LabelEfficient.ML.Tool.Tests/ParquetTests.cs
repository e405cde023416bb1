using System.Globalization;
using ParquetSharp;

namespace LabelEfficient.ML.Tool.Tests;

/// <summary>Parquet files are made and inspected here with Apache's own library, which the tool does not use.</summary>
public sealed class ParquetTests : ToolTest
{
    private const int GroupSize = 150;

    private readonly Table _pool = Houses.Make(noise: 0)
        .With("rooms", (cell, i) => i % 9 == 0 ? "" : cell)
        .With("garden", (_, i) => i % 3 == 0 ? "true" : "false")
        .With("ratio", (_, i) => $"1.{100 + i}")
        .With("fee", (_, i) => $"{i % 17}.25")
        .With("at", (_, i) => $"{i % 24}:30")
        .With("seen", (_, i) => $"2024-03-{1 + (i % 28):00} 10:{i % 60:00}:00");

    [Theory]
    [InlineData(Compression.Snappy)]
    [InlineData(Compression.Zstd)]
    [InlineData(Compression.Gzip)]
    public void A_typed_file_gives_the_fit_of_its_csv_file_whatever_the_decimal_option(Compression compression)
    {
        SelectAndFill(_pool);
        Dictionary<string, double> expected = Run(Fit).Coefficients;

        SaveParquet(compression);

        Run(Fit.Replace("pool.csv", "pool.parquet")).Coefficients.Should().Equal(expected);
        File.Delete(PathOf("sheet.csv"));
        Run($"{Select.Replace("pool.csv", "pool.parquet")} --ignore tags --decimal comma").Succeeded();
        Fill(_pool);
        Run(Fit.Replace("pool.csv", "pool.parquet")).Coefficients.Should().Equal(expected);
    }

    [Fact]
    public void Scores_keep_every_column_with_its_own_type()
    {
        Train();
        SaveParquet();

        Run("predict ~model.zip ~pool.parquet --output ~scored.parquet").Succeeded();
        Run("predict ~model.zip ~pool.parquet --output ~scored.csv").Succeeded().Error.Should().Contain("'tags' does not hold single values");

        Read<float>("scored.parquet", "Score").Should().Equal(Load("scored.csv").Numbers("Score").Select(score => (float)score));
        Read<float>("scored.parquet", "Score").Should().Equal(ScoresFromText());
        Same<string>("city");
        Same<Date>("sold");
        Same<int?>("rooms");
        Same<long>("meter");
        Same<bool>("garden");
        Same<decimal>("fee");
        Same<TimeSpan>("at");
        Same<DateTime>("seen");
        Read<int[]>("scored.parquet", "tags").Should().BeEquivalentTo(Read<int[]>("pool.parquet", "tags"), o => o.WithStrictOrdering());

        void Same<T>(string column) => Read<T>("scored.parquet", column).Should().Equal(Read<T>("pool.parquet", column));
    }

    [Fact]
    public void Scores_from_text_get_types()
    {
        Train();

        Run("predict ~model.zip ~pool.csv --output ~scored.parquet").Succeeded();

        Read<double?>("scored.parquet", "area").Should().Equal(_pool.Numbers("area").Cast<double?>());
        Read<double?>("scored.parquet", "rooms").Count(rooms => rooms is null).Should().Be(45);
        Read<DateTime?>("scored.parquet", "seen").Should().Equal(_pool.Column("seen").Select(cell => (DateTime?)ParseDate(cell)));
        Read<string>("scored.parquet", "id").Should().Equal(_pool.Column("id"));
        Read<double?>("scored.parquet", "Score").Select(score => (float)score).Should().Equal(ScoresFromText());
    }

    [Fact]
    public void What_cannot_be_read_is_named()
    {
        SaveParquet();
        Run("plan ~pool.parquet").ShouldFailSaying("column 'tags' holds lists", "--ignore");
        Run("select ~pool.parquet --label price --labels 80 --output ~sheet.parquet").ShouldFailSaying(".csv or .xlsx");

        byte[] bytes = File.ReadAllBytes(PathOf("pool.parquet"));
        File.WriteAllBytes(PathOf("cut.parquet"), bytes[..^100]);
        Run("plan ~cut.parquet").ShouldFailSaying("cut short");

        bytes.AsSpan(30, 200).Fill(0xFF);
        File.WriteAllBytes(PathOf("pool.parquet"), bytes);
        Run("plan ~pool.parquet --ignore tags").ShouldFailSaying("column 'id' cannot be read");
    }

    [Fact]
    public void Nanosecond_timestamps_are_dates_and_half_precision_is_named()
    {
        SaveParquet(Compression.Snappy, Of("seen", cell => new DateTimeNanos(ParseDate(cell))));
        Run("plan ~pool.parquet").Succeeded().Output.Should().Contain($"{_pool.Column("seen").Min()} to {_pool.Column("seen").Max()}");

        SaveParquet(Compression.Snappy, Of("fee", cell => Half.Parse(cell, CultureInfo.InvariantCulture)));
        Run("plan ~pool.parquet").ShouldFailSaying("column 'fee' has a type that cannot be read");
    }

    [Fact]
    public void A_row_group_past_the_limit_is_refused()
    {
        using (var file = new ParquetFileWriter(PathOf("pool.parquet"), [new Column<bool>("a")]))
        {
            using LogicalColumnWriter<bool> column = file.AppendRowGroup().NextColumn().LogicalWriter<bool>();
            bool[] million = new bool[1_000_000];
            Enumerable.Range(0, 101).ToList().ForEach(_ => column.WriteBatch(million));
            file.Close();
        }

        Run("plan ~pool.parquet").ShouldFailSaying("row group 1", "100,000,000 cells", "smaller row groups");
    }

    private static DateTime ParseDate(string cell) => DateTime.Parse(cell, CultureInfo.InvariantCulture);

    private float[] ScoresFromText() => [.. Load("expected.csv").Numbers("Score").Select(score => (float)score)];

    private void Train()
    {
        SelectAndFill(_pool);
        Run($"{Fit} --output ~model.zip").Succeeded();
        Run("predict ~model.zip ~pool.csv --output ~expected.csv").Succeeded();
    }

    private void SaveParquet(Compression compression = Compression.Snappy) => SaveParquet(
        compression,
        [
            Of("id", cell => cell),
            Of("sold", cell => new Date(ParseDate(cell))),
            Of("city", cell => cell.Length == 0 ? null : cell),
            Of("area", cell => double.Parse(cell, CultureInfo.InvariantCulture)),
            Of("rooms", cell => cell.Length == 0 ? (int?)null : int.Parse(cell, CultureInfo.InvariantCulture)),
            Of("meter", cell => long.Parse(cell, CultureInfo.InvariantCulture)),
            Of("garden", bool.Parse),
            Of("ratio", cell => float.Parse(cell, CultureInfo.InvariantCulture)),
            Of("fee", cell => decimal.Parse(cell, CultureInfo.InvariantCulture), LogicalType.Decimal(29, 2)),
            Of("at", cell => TimeSpan.Parse(cell, CultureInfo.InvariantCulture)),
            Of("seen", ParseDate),
            Of("tags", cell => Enumerable.Range(0, cell.Length % 3).ToArray(), from: "id"),
        ]);

    private void SaveParquet(Compression compression, params (Column Column, Action<RowGroupWriter, int[]> Write)[] columns)
    {
        using var file = new ParquetFileWriter(PathOf("pool.parquet"), [.. columns.Select(column => column.Column)], compression);
        foreach (int[] rows in Enumerable.Range(0, _pool.Rows.Length).Chunk(GroupSize))
        {
            using RowGroupWriter group = file.AppendRowGroup();
            Array.ForEach(columns, column => column.Write(group, rows));
        }

        file.Close();
    }

    private (Column, Action<RowGroupWriter, int[]>) Of<T>(string name, Func<string, T> parse, LogicalType type = null, string from = null)
    {
        return (new Column<T>(name, type), Write);

        void Write(RowGroupWriter group, int[] rows)
        {
            using LogicalColumnWriter<T> writer = group.NextColumn().LogicalWriter<T>();
            writer.WriteBatch(Array.ConvertAll(rows, row => parse(_pool[row, from ?? name])));
        }
    }

    private List<T> Read<T>(string name, string column)
    {
        using var file = new ParquetFileReader(PathOf(name));
        int index = Enumerable.Range(0, file.FileMetaData.NumColumns).Single(i => file.FileMetaData.Schema.ColumnRoot(i).Name == column);
        List<T> values = [];
        for (int i = 0; i < file.FileMetaData.NumRowGroups; i++)
        {
            using RowGroupReader group = file.RowGroup(i);
            using LogicalColumnReader<T> reader = group.Column(index).LogicalReader<T>();
            values.AddRange(reader.ReadAll((int)group.MetaData.NumRows));
        }

        return values;
    }
}
