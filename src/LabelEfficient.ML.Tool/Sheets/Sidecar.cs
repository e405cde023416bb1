using System.Text.Json;
using System.Text.Json.Serialization;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The file beside a sheet that records how its rows were chosen. It holds no labels.</summary>
internal sealed record Sidecar
{
    private const int FormatVersion = 1;

    private static readonly JsonSerializerOptions JsonOptions = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
    };

    public required int Version { get; init; }

    public required long PoolRows { get; init; }

    public required ColumnChoices Choices { get; init; }

    public required ReadingOptions Reading { get; init; }

    public required IReadOnlyList<Column> Columns { get; init; }

    /// <summary>What <see cref="RowSelection.Save"/> wrote.</summary>
    public required byte[] Selection { get; init; }

    public static string PathFor(string sheetPath) => sheetPath + ".labeleff";

    public static void Write(Stream stream, Pool pool, RowSelection selection)
    {
        using var saved = new MemoryStream();
        selection.Save(saved);
        var sidecar = new Sidecar
        {
            Version = FormatVersion,
            PoolRows = pool.RowCount,
            Choices = pool.Choices,
            Reading = pool.File.Options,
            Columns = pool.Columns,
            Selection = saved.ToArray(),
        };
        JsonSerializer.Serialize(stream, sidecar, JsonOptions);
    }

    public static Sidecar Read(string path)
    {
        try
        {
            using FileStream stream = File.OpenRead(path);
            using JsonDocument json = JsonDocument.Parse(stream);
            int version = json.RootElement.GetProperty("version").GetInt32();
            if (version > FormatVersion)
            {
                throw new InputException($"{path} has format version {version}, and this labeleff reads up to {FormatVersion}. Update labeleff.");
            }

            Sidecar sidecar = json.Deserialize<Sidecar>(JsonOptions)!;
            return sidecar.IsWhole() ? sidecar : throw new JsonException();
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw Damaged(path, e);
        }
    }

    public static InputException Damaged(string path, Exception cause) =>
        new($"{path} is damaged. Delete it, and the selection will be rebuilt from the sheet.", cause);

    private static bool IsWhole(Column? column) =>
        column is { Name: not null, Categories: not null }
        && (column.Kind == ColumnKind.Unused || (column.Kind == ColumnKind.Text
            ? column.Width > 0 && column.Categories.OfType<string>().Distinct().Count() == column.Categories.Count
            : column.Top > column.Origin));

    private bool IsWhole() =>
        this is { Choices: { Ignore: not null, Categorical: not null }, Reading: not null, Selection: not null, Columns: not null } && Columns.All(IsWhole);
}
