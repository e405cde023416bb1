using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Spectre.Console;

namespace LabelEfficient.ML.Tool.Output;

/// <summary>A command's result, for programs and for people.</summary>
/// <param name="Next">The command to run next, if there is one.</param>
internal sealed record Result(object Json, Action<Printer> Print, string? Next = null);

/// <summary>Writes a command's result to standard output.</summary>
internal sealed class Printer(TextWriter output, bool isTerminal)
{
    // Wide enough that a table in a file or a pipe never wraps.
    private const int UnlimitedWidth = 1000;

    private static readonly JsonSerializerOptions JsonOptions = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase), new FiniteOrNull() },
    };

    public void Text(Result result)
    {
        result.Print(this);
        if (result.Next is not null)
        {
            Line();
            Line($"Next: {result.Next}");
        }
    }

    public void Json(Result result, IReadOnlyList<string> notes)
    {
        JsonNode node = JsonSerializer.SerializeToNode(result.Json, JsonOptions)!;
        node["next"] = result.Next;
        node["notes"] = JsonSerializer.SerializeToNode(notes);
        output.WriteLine(node.ToJsonString(JsonOptions));
    }

    public void Line(string text = "") => output.WriteLine(Printable.Text(text));

    /// <param name="textColumns">How many columns, from the left, hold words. The rest are aligned as numbers.</param>
    public void Table(string[] headings, int textColumns, IEnumerable<string[]> rows)
    {
        var table = new Table { Border = TableBorder.None };
        foreach ((string heading, int i) in headings.Select((heading, i) => (heading, i)))
        {
            table.AddColumn(new TableColumn(new Text(heading, new Style(decoration: Decoration.Bold)))
            {
                Alignment = i < textColumns ? Justify.Left : Justify.Right,
                Padding = new Padding(0, 0, 2, 0),
            });
        }

        foreach (string[] row in rows)
        {
            table.AddRow(row.Select(cell => new Text(Printable.Text(cell))));
        }

        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(output),
            Ansi = isTerminal ? AnsiSupport.Detect : AnsiSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        if (!isTerminal)
        {
            console.Profile.Width = UnlimitedWidth;
        }

        console.Write(table);
        Line();
    }

    // JSON has no infinity.
    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
