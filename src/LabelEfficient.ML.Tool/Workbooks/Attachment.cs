using System.IO.Compression;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>A small file kept in a hidden worksheet, as text that any spreadsheet saves unchanged.</summary>
internal static class Attachment
{
    public const string WorksheetName = "labeleff";

    private const string Heading = "labeleff keeps here how the rows were chosen. Please leave this worksheet as it is.";

    // Keeps a piece from looking like a number or a formula.
    private const string Prefix = "z";
    private const int PieceLength = 8000;
    private const long MostBytes = 256 << 20;

    /// <summary>The cells of the worksheet's one column.</summary>
    public static IEnumerable<string> ToCells(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(content);
        }

        return Convert.ToBase64String(packed.ToArray()).Chunk(PieceLength).Select(piece => Prefix + new string(piece)).Prepend(Heading);
    }

    /// <summary>Null if the workbook has none.</summary>
    public static byte[]? Read(string path)
    {
        using Workbook book = Workbook.Open(path);
        if (!book.Worksheets.Any(worksheet => worksheet.Name == WorksheetName))
        {
            return null;
        }

        string text = string.Concat(book.Rows(WorksheetName).Skip(1).Select(row => row.Cells[0].Text[Prefix.Length..]));
        string damaged = $"The hidden worksheet '{WorksheetName}' of {path} is damaged. "
            + "Unhide and delete it, and the selection will be rebuilt from the sheet.";
        try
        {
            var unpacker = new GZipStream(new MemoryStream(Convert.FromBase64String(text)), CompressionMode.Decompress);
            using var unpacked = new UnpackedStream(unpacker, path, MostBytes, damaged);
            using var content = new MemoryStream();
            unpacked.CopyTo(content);
            return content.ToArray();
        }
        catch (Exception e) when (e is FormatException or InputException)
        {
            throw new InputException(damaged, e);
        }
    }
}
