using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>
/// Streams an .xlsx file. It is read here because the streaming libraries give a blank for an error cell or a formula
/// with no value, no rows for a Strict workbook, and wrong dates for one that counts from 1904.
/// </summary>
internal sealed class XlsxWorkbook : Workbook
{
    private const long MostSharedTextBytes = 256 << 20;

    private readonly Dictionary<string, string> _parts = [];
    private readonly List<Worksheet> _worksheets = [];
    private string? _textsPart;
    private List<string>? _texts;
    private NumberMeaning[] _styles = [];

    public XlsxWorkbook(string path)
    {
        Package = new XlsxPackage(path);
        try
        {
            ReadContents();
        }
        catch (Exception e)
        {
            Package.Dispose();
            throw e as InputException ?? Package.Damaged(e);
        }
    }

    public XlsxPackage Package { get; }

    /// <summary>The date of the number 0.</summary>
    public DateTime Epoch { get; private set; }

    public override IReadOnlyList<Worksheet> Worksheets => _worksheets;

    public string PartOf(string worksheet) => _parts[worksheet];

    public bool IsDateStyle(string? style) => MeaningOf(style) == NumberMeaning.Date;

    public override IEnumerable<WorksheetRow> Rows(string worksheet)
    {
        using XmlReader reader = Package.Read(_parts[worksheet], out UnpackedStream limit);
        for (int number = 0; NextRow(reader, limit, number) is { } row; number = row.Number)
        {
            if (row.Cells.Count > 0)
            {
                yield return row;
            }
        }
    }

    public override void Dispose() => Package.Dispose();

    private static int Whole(string? text) => int.Parse(text ?? "0", CultureInfo.InvariantCulture);

    private void ReadContents()
    {
        string main = Package.Links("").FirstOrDefault(link => link.Kind == "officeDocument").Part ?? "";
        if (!main.EndsWith(".xml", StringComparison.OrdinalIgnoreCase) || Package.Load(main) is not { Name.LocalName: "workbook" } book)
        {
            throw new InputException($"{Package.Path} is an archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.");
        }

        (string? Id, string Kind, string Part)[] links = Package.Links(main);
        foreach (XElement sheet in XlsxPackage.Children(XlsxPackage.Child(book, "sheets"), "sheet"))
        {
            (_, string kind, string part) = links.Single(link => link.Id == XlsxPackage.Attribute(sheet, "id"));
            if (kind == "worksheet")
            {
                string name = XlsxText.Unescape(XlsxPackage.Attribute(sheet, "name")!);
                _parts.Add(name, part);
                _worksheets.Add(new Worksheet(name, IsHidden: XlsxPackage.Attribute(sheet, "state") is "hidden" or "veryHidden"));
            }
        }

        bool is1904 = XlsxPackage.Attribute(XlsxPackage.Child(book, "workbookPr"), "date1904") is "1" or "true";
        Epoch = is1904 ? NumberFormats.Epoch1904 : NumberFormats.Epoch1900;
        _textsPart = links.FirstOrDefault(link => link.Kind == "sharedStrings").Part;
        ReadStyles(Package.Load(links.FirstOrDefault(link => link.Kind == "styles").Part));
    }

    private void ReadStyles(XElement? styles)
    {
        Dictionary<int, NumberMeaning> custom = [];
        foreach (XElement format in XlsxPackage.Children(XlsxPackage.Child(styles, "numFmts"), "numFmt"))
        {
            custom[FormatId(format)] = NumberFormats.Of(XlsxPackage.Attribute(format, "formatCode"));
        }

        IEnumerable<int> ids = XlsxPackage.Children(XlsxPackage.Child(styles, "cellXfs"), "xf").Select(FormatId);
        _styles = [.. ids.Select(id => custom.GetValueOrDefault(id, NumberFormats.OfBuiltIn(id)))];

        static int FormatId(XElement element) => Whole(XlsxPackage.Attribute(element, "numFmtId"));
    }

    private List<string> ReadSharedTexts()
    {
        if ((Package.Find(_textsPart) ?? throw Package.Damaged()).Length > MostSharedTextBytes)
        {
            throw new InputException($"{Package.Path} has more than {MostSharedTextBytes >> 20} MB of text, which is the limit. "
                + "Save it as CSV.");
        }

        List<string> texts = [];
        using XmlReader reader = Package.Read(_textsPart!, out UnpackedStream limit);
        while (reader.Read())
        {
            if (reader is { NodeType: XmlNodeType.Element, LocalName: "si" })
            {
                texts.Add(XlsxText.ReadString(reader));
                limit.Renew();
            }
        }

        return texts;
    }

    private WorksheetRow? NextRow(XmlReader reader, UnpackedStream limit, int previous)
    {
        try
        {
            limit.Renew();
            while (reader.Read() && reader is not { NodeType: XmlNodeType.EndElement, LocalName: "sheetData" })
            {
                if (reader is { NodeType: XmlNodeType.Element, LocalName: "row" })
                {
                    int number = reader.GetAttribute("r") is string text ? Whole(text) : previous + 1;
                    return number > previous && number <= MostRows ? new WorksheetRow(number, ReadCells(reader)) : throw Package.Damaged();
                }
            }

            return null;
        }
        catch (Exception e) when (XlsxPackage.IsDamage(e))
        {
            throw Package.Damaged(e);
        }
    }

    private List<WorksheetCell> ReadCells(XmlReader reader)
    {
        List<WorksheetCell> cells = [];
        (int depth, int column) = (reader.Depth, -1);
        for (bool isOpen = !reader.IsEmptyElement; isOpen && reader.Read(); isOpen = reader.Depth > depth)
        {
            if (reader is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                int next = reader.GetAttribute("r") is string reference ? XlsxText.ColumnOf(reference) : column + 1;
                column = next > column && next < MostColumns ? next : throw Package.Damaged();
                if (ReadCell(reader, column) is var cell && !string.IsNullOrWhiteSpace(cell.Text))
                {
                    cells.Add(cell);
                }
            }
        }

        return cells;
    }

    private WorksheetCell ReadCell(XmlReader reader, int column)
    {
        (string? type, string? style, int depth) = (reader.GetAttribute("t"), reader.GetAttribute("s"), reader.Depth);
        (string? value, bool hasFormula) = (null, false);
        for (bool isOpen = !reader.IsEmptyElement; isOpen && reader.Read(); isOpen = reader.Depth > depth)
        {
            if (reader.NodeType == XmlNodeType.Element && reader.Depth == depth + 1)
            {
                hasFormula |= reader.LocalName == "f";
                value = reader.LocalName switch { "v" => reader.ReadString(), "is" => XlsxText.ReadString(reader), _ => value };
            }
        }

        // A formula may well give empty text, but never an empty number.
        if (value is null || (value.Length == 0 && type != "str"))
        {
            return new(column, hasFormula ? CellText.Error("formula with no saved value") : "");
        }

        return type switch
        {
            "s" => new(column, (_texts ??= ReadSharedTexts()).ElementAtOrDefault(Whole(value)) ?? throw Package.Damaged()),
            "inlineStr" => new(column, value),
            "str" => new(column, XlsxText.Unescape(value)),
            "b" => new(column, value is "0" or "false" ? "FALSE" : "TRUE"),
            "e" => new(column, CellText.Error(value)),
            "d" => new(column, value.TrimStart('T')),
            _ => NumberFormats.Cell(column, double.Parse(value, NumberStyles.Float, CultureInfo.InvariantCulture), MeaningOf(style), Epoch),
        };
    }

    private NumberMeaning MeaningOf(string? style) => _styles.ElementAtOrDefault(Whole(style));
}
