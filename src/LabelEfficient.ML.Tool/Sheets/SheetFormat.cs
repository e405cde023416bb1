using System.Text;
using LabelEfficient.ML.Tool.Csv;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Formats;
using LabelEfficient.ML.Tool.Tables;
using LabelEfficient.ML.Tool.Workbooks;

namespace LabelEfficient.ML.Tool.Sheets;

internal sealed record SheetContent(IReadOnlyList<OutputColumn> Columns, IEnumerable<string[]> Rows, byte[] Sidecar);

/// <summary>How a sheet goes into one kind of file.</summary>
internal abstract class SheetFormat
{
    /// <summary>The format that the name asks for.</summary>
    public static SheetFormat For(string path, TableFile pool, TableFile? earlier = null)
    {
        bool isInPlace = earlier is not null && OutputPath.AreSame(path, earlier.Path);
        OutputFormat named = TableOutput.FormatOf(path);
        SheetFormat format = named == OutputFormat.Workbook ? new WorkbookSheet() : new TextSheet(CsvOutput.SeparatorFor(path, pool));
        if (named is OutputFormat.Parquet or OutputFormat.GzippedText || (isInPlace && !format.CanAppendTo(earlier!)))
        {
            throw new InputException($"A sheet can be written only as text or as .xlsx, which {path} is not. "
                + "Give --output a new name that ends in .csv or .xlsx, and any earlier sheet to --extend.");
        }

        return format;
    }

    public abstract bool CanAppendTo(TableFile sheet);

    /// <returns>Whether the file holds the sidecar too.</returns>
    public abstract bool Write(Stream stream, SheetContent content);

    /// <summary>Copies the sheet as it is, so that nothing typed in it can be lost, and adds the rows.</summary>
    /// <returns>Whether the file holds the sidecar too.</returns>
    public abstract bool Append(Stream stream, TableFile sheet, SheetContent content);

    private sealed class TextSheet(char separator) : SheetFormat
    {
        public override bool CanAppendTo(TableFile sheet) => sheet is CsvFile { Separator: not CsvLayout.Spaces };

        public override bool Write(Stream stream, SheetContent content)
        {
            string[][] lines = [[.. content.Columns.Select(column => column.Name)], .. content.Rows];
            CsvOutput.MarkUnlessAscii(stream, IsAscii(lines));
            using var output = new CsvOutput(stream, separator);
            output.WriteRows(lines);
            return false;
        }

        public override bool Append(Stream stream, TableFile sheet, SheetContent content)
        {
            string text = ((CsvFile)sheet).ReadAllText();
            string newLine = text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
            string[][] lines = [.. content.Rows];
            CsvOutput.MarkUnlessAscii(stream, Ascii.IsValid(text) && IsAscii(lines));
            stream.Write(Encoding.UTF8.GetBytes(text[^1] is '\n' or '\r' ? text : text + newLine));
            using var output = new CsvOutput(stream, sheet.Separator, newLine);
            output.WriteRows(lines);
            return false;
        }

        private static bool IsAscii(string[][] lines) => lines.All(line => line.All(cell => Ascii.IsValid(cell)));
    }

    private sealed class WorkbookSheet : SheetFormat
    {
        public override bool CanAppendTo(TableFile sheet) => sheet is WorksheetFile && Workbook.IsXlsx(sheet.Path);

        public override bool Write(Stream stream, SheetContent content)
        {
            WorkbookOutput.Write(stream, "Labels", content.Columns, content.Rows, content.Sidecar);
            return true;
        }

        public override bool Append(Stream stream, TableFile sheet, SheetContent content)
        {
            using var book = new XlsxWorkbook(sheet.Path);
            bool hasRoom = book.Worksheets.Any(worksheet => worksheet.Name == Attachment.WorksheetName);
            var appender = new WorkbookAppender(book, ((WorksheetFile)sheet).WorksheetName, content.Columns);
            appender.Write(stream, content.Rows, hasRoom ? content.Sidecar : null);
            return hasRoom;
        }
    }
}
