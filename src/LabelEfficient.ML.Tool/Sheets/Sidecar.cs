using System.Text.Json;
using System.Text.Json.Serialization;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;
using LabelEfficient.ML.Tool.Workbooks;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The record of how a sheet's rows were chosen, kept beside it or in its workbook. It holds no labels.</summary>
internal sealed record Sidecar
{
    private const int FormatVersion = 5;

    private static readonly JsonSerializerOptions JsonOptions = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
    };

    public required int Version { get; init; }

    public required long PoolRows { get; init; }

    /// <summary>Version 1 does not record it, and had Single.</summary>
    public FeaturePrecision Precision { get; init; } = FeaturePrecision.Single;

    public SelectionMethod Method { get; init; } = SelectionMethod.Pivotal;

    /// <summary>False once the pool has grown or labels have been carried over, and for any method but Pivotal.</summary>
    public bool WeightsFollowFromRows { get; init; } = true;

    public required ColumnChoices Choices { get; init; }

    public required ReadingOptions Reading { get; init; }

    public required IReadOnlyList<Column> Columns { get; init; }

    /// <summary>What <see cref="RowSelection.Save"/> wrote.</summary>
    public required byte[] Selection { get; init; }

    /// <summary>Where it was found, as messages name it.</summary>
    [JsonIgnore]
    public string Origin { get; private init; } = "";

    /// <summary>As a sheet says it.</summary>
    [JsonIgnore]
    public string MethodName => Choices.Size is null ? Printable.Name(Method) : "size";

    public static string PathFor(string sheetPath) => sheetPath + ".labeleff";

    /// <summary>Does the serializer's slow first run now, on a core that is idle while a pool is being opened.</summary>
    public static void Prepare() => Task.Run(() => new Sidecar
    {
        Version = FormatVersion,
        PoolRows = 0,
        Choices = new ColumnChoices("", [""], []),
        Reading = new ReadingOptions(),
        Columns = [new Column("", ColumnKind.Number)],
        Selection = [],
    }.ToBytes());

    public static Sidecar Of(Pool pool, RowSelection selection, SelectionMethod method, bool weightsFollowFromRows)
    {
        using var saved = new MemoryStream();
        selection.Save(saved);
        return new Sidecar
        {
            // Only a selection by size needs version 5.
            Version = pool.Choices.Size is null ? 4 : FormatVersion,
            PoolRows = pool.RowCount,
            Precision = pool.Precision,
            Method = method,
            WeightsFollowFromRows = weightsFollowFromRows,
            Choices = pool.Choices,
            Reading = pool.File.Options,
            Columns = pool.Columns,
            Selection = saved.ToArray(),
        };
    }

    /// <summary>The sheet's sidecar, or null if it is lost.</summary>
    public static Sidecar? Find(string sheetPath)
    {
        if (Workbook.IsWorkbook(sheetPath) && Attachment.Read(sheetPath) is byte[] content)
        {
            return Read(new MemoryStream(content), $"the hidden worksheet '{Attachment.WorksheetName}' of {sheetPath}");
        }

        string path = PathFor(sheetPath);
        return File.Exists(path) ? Read(File.OpenRead(path), path) : null;
    }

    /// <summary>A sidecar under any name, or the one in a workbook.</summary>
    public static Sidecar Open(string path) => (Workbook.IsWorkbook(path) ? Find(path) : null) ?? Read(InputFile.Open(path), path);

    public static InputException Damaged(string origin, Exception cause) => new(
        $"{origin} is damaged. Put back a good copy, or keep the labels in a new sheet with labeleff select --carry. "
            + "If you are sure that the pool is unchanged, delete it, and the selection will be rebuilt from the sheet.",
        cause);

    public byte[] ToBytes() => JsonSerializer.SerializeToUtf8Bytes(this, JsonOptions);

    private static Sidecar Read(Stream source, string origin)
    {
        using Stream stream = source;
        try
        {
            using JsonDocument json = JsonDocument.Parse(stream);
            int version = json.RootElement.GetProperty("version").GetInt32();
            if (version > FormatVersion)
            {
                throw new InputException($"{origin} has format version {version}, and this labeleff reads up to {FormatVersion}. "
                    + "Update labeleff.");
            }

            Sidecar sidecar = json.Deserialize<Sidecar>(JsonOptions) is { } read && read.IsWhole() ? read : throw new JsonException();
            ReadingRules rules = (version, sidecar.Reading.Rules) switch
            {
                (1, _) => ReadingRules.Version1,
                (2, ReadingRules.Version3 or ReadingRules.Version4) => ReadingRules.Version2,
                (3, ReadingRules.Version4) => ReadingRules.Version3,
                (_, ReadingRules stored) => stored,
            };
            return sidecar with { Origin = origin, Reading = sidecar.Reading with { Rules = rules } };
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw Damaged(origin, e);
        }
    }

    private static bool IsWhole(Column? column) =>
        column is { Name: not null, Categories: not null, LateSlots: not null, Cycles: not null, Spread: null or > 0 }
        && (column.Encoding is null || (column is { Kind: ColumnKind.Text, Cycles.Count: 0 } && column.Encoding.IsWhole()))
        && (column.Kind == ColumnKind.Unused || (column.Kind == ColumnKind.Text
            ? column.Width > column.LateSlots.Count
                && column.Categories.OfType<string>().Distinct().Count() == column.Categories.Count
            : column.Top > column.Origin));

    private bool IsWhole() =>
        Choices is { Ignore: not null, Categorical: not null, Features: not null, Estimates: not null, Text: not null }
        && this is { Reading.Missing: not null, Reading.Scales: not null, Selection: not null, Columns: not null }
        && Reading.Scales.All(scale => SuffixText.IsWord(scale.Key) && scale.Value > 0)
        && Columns.All(IsWhole)
        && AreLast([.. Columns.SelectMany(column => column.LateSlots).Order()]);

    private bool AreLast(int[] slots) =>
        slots.SequenceEqual(Enumerable.Range(Columns.Sum(column => column.Width) - slots.Length, slots.Length));
}
