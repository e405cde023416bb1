using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>Adds rows to a copy of a workbook. All else is copied as it is, so that no formula, note or colour is lost.</summary>
internal sealed class WorkbookAppender(XlsxWorkbook book, string worksheet, IReadOnlyList<OutputColumn> columns)
{
    // The style of each column's last cell of each sort, for the new cells to follow.
    private readonly Dictionary<(int Column, Sort Sort), string?> _styles = [];
    private XNamespace _main = XNamespace.None;
    private int _lastRow;

    private enum Sort
    {
        Text,
        Number,
        Date,
    }

    /// <param name="attachment">Replaces the one that the workbook has; null if it has none.</param>
    public void Write(Stream stream, IEnumerable<string[]> rows, byte[]? attachment)
    {
        try
        {
            Survey();
            ZipArchiveEntry? table = book.Package.Find(book.PartOf(worksheet));
            ZipArchiveEntry? hidden = attachment is null ? null : book.Package.Find(book.PartOf(Attachment.WorksheetName));
            using var copy = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
            foreach (ZipArchiveEntry entry in book.Package.Archive.Entries)
            {
                using Stream target = copy.CreateEntry(entry.FullName).Open();
                if (entry == table)
                {
                    CopyTable(target, rows);
                }
                else if (entry == hidden)
                {
                    WriteAttachment(target, attachment!);
                }
                else
                {
                    using Stream source = entry.Open();
                    source.CopyTo(target);
                }
            }
        }
        catch (Exception e) when (XlsxPackage.IsDamage(e))
        {
            throw book.Package.Damaged(e);
        }
    }

    private static XmlWriter Writer(Stream stream) =>
        XmlWriter.Create(stream, new XmlWriterSettings { Encoding = new UTF8Encoding(false), NewLineHandling = NewLineHandling.Entitize });

    private static int NumberOf(string? attribute, int previous) =>
        attribute is null ? previous + 1 : int.Parse(attribute, CultureInfo.InvariantCulture);

    private void Survey()
    {
        using XmlReader reader = book.Package.Read(book.PartOf(worksheet), out UnpackedStream limit);
        reader.MoveToContent();
        _main = reader.NamespaceURI;
        for (int number = 0; reader.ReadToFollowing("row", _main.NamespaceName); limit.Renew())
        {
            using XmlReader subtree = reader.ReadSubtree();
            var row = XElement.Load(subtree);
            number = NumberOf(row.Attribute("r")?.Value, number);
            if (row.Elements().Any(cell => cell.HasElements))
            {
                _lastRow = number;
                NoteStyles(row);
            }
        }
    }

    private void NoteStyles(XElement row)
    {
        int column = -1;
        foreach (XElement cell in row.Elements(_main + "c"))
        {
            column = cell.Attribute("r") is { } reference ? XlsxText.ColumnOf(reference.Value) : column + 1;
            string? style = cell.Attribute("s")?.Value;
            Sort sort = cell.Attribute("t")?.Value is not (null or "n") ? Sort.Text : book.IsDateStyle(style) ? Sort.Date : Sort.Number;
            _styles[(column, sort)] = style;
        }
    }

    private void CopyTable(Stream target, IEnumerable<string[]> rows)
    {
        using XmlReader reader = book.Package.Read(book.PartOf(worksheet), out UnpackedStream limit);
        using XmlWriter writer = Writer(target);
        reader.MoveToContent();
        Enter();
        for (; reader.MoveToContent() == XmlNodeType.Element; limit.Renew())
        {
            if (reader.LocalName != "sheetData")
            {
                // The stated extent would be wrong now, and is optional.
                CopyIf(reader.LocalName != "dimension");
                continue;
            }

            Enter();
            for (int number = 0; reader.MoveToContent() == XmlNodeType.Element; limit.Renew())
            {
                number = NumberOf(reader.GetAttribute("r"), number);
                CopyIf(number <= _lastRow);
            }

            foreach (string[] row in rows)
            {
                NewRow(row).WriteTo(writer);
            }

            writer.WriteEndElement();
            reader.ReadEndElement();
        }

        writer.WriteEndElement();

        void Enter()
        {
            writer.WriteStartElement(reader.Prefix, reader.LocalName, reader.NamespaceURI);
            writer.WriteAttributes(reader, defattr: false);
            reader.Read();
        }

        void CopyIf(bool isKept)
        {
            if (isKept)
            {
                writer.WriteNode(reader, defattr: false);
            }
            else
            {
                reader.Skip();
            }
        }
    }

    private XElement NewRow(string[] row)
    {
        _lastRow = _lastRow < Workbook.MostRows ? _lastRow + 1 : throw WorkbookOutput.TooLarge();
        return new XElement(_main + "row", new XAttribute("r", _lastRow), row.Select(NewCell));
    }

    private XElement NewCell(string text, int column)
    {
        TypedCell typed = TypedCell.Of(columns[column], text);
        (Sort sort, double? number) = typed switch
        {
            { Date: DateTime date } when _styles.ContainsKey((column, Sort.Date)) => (Sort.Date, (date - book.Epoch).TotalDays),
            { Number: not null } or { Text: "" } => (Sort.Number, typed.Number),
            _ => (Sort.Text, null),
        };
        XElement cell = sort == Sort.Text ? TextCell(text) : new(_main + "c", number is null ? null : new XElement(_main + "v", number));
        cell.SetAttributeValue("r", $"{XlsxText.ColumnLetters(column)}{_lastRow}");
        cell.SetAttributeValue("s", _styles.GetValueOrDefault((column, sort)));
        return cell;
    }

    private XElement TextCell(string text)
    {
        var content = new XElement(_main + "t", new XAttribute(XNamespace.Xml + "space", "preserve"), XlsxText.Escape(text));
        return new XElement(_main + "c", new XAttribute("t", "inlineStr"), new XElement(_main + "is", content));
    }

    private void WriteAttachment(Stream target, byte[] attachment)
    {
        using XmlWriter writer = Writer(target);
        new XElement(_main + "worksheet", new XElement(_main + "sheetData", Attachment.ToCells(attachment).Select(Row))).WriteTo(writer);

        XElement Row(string text, int index)
        {
            XElement cell = TextCell(text);
            cell.SetAttributeValue("r", $"A{index + 1}");
            return new XElement(_main + "row", new XAttribute("r", index + 1), cell);
        }
    }
}
