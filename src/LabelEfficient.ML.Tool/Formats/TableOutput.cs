using System.IO.Compression;
using System.Text;
using LabelEfficient.ML.Tool.Csv;
using LabelEfficient.ML.Tool.ParquetFiles;
using LabelEfficient.ML.Tool.Tables;
using LabelEfficient.ML.Tool.Workbooks;

namespace LabelEfficient.ML.Tool.Formats;

internal enum OutputFormat
{
    Text,
    GzippedText,
    Workbook,
    Parquet,
}

/// <summary>Writes a table in the format that its file's name asks for.</summary>
internal static class TableOutput
{
    public static OutputFormat FormatOf(string path) => Path.GetExtension(path).ToUpperInvariant() switch
    {
        ".XLSX" => OutputFormat.Workbook,
        ".PARQUET" or ".PQ" => OutputFormat.Parquet,
        ".GZ" => OutputFormat.GzippedText,
        _ => OutputFormat.Text,
    };

    /// <param name="source">The table that the rows come from, whose separator a text file keeps.</param>
    public static void Write(Stream stream, string path, TableFile source, IReadOnlyList<OutputColumn> columns, IEnumerable<string[]> rows)
    {
        switch (FormatOf(path))
        {
            case OutputFormat.Workbook:
                WorkbookOutput.Write(stream, "Rows", columns, rows, attachment: null);
                break;
            case OutputFormat.Parquet:
                ParquetOutput.Write(stream, columns, rows, source.Rules);
                break;
            case OutputFormat.GzippedText:
                using (var packer = new GZipStream(stream, CompressionLevel.Optimal, leaveOpen: true))
                {
                    WriteText(packer);
                }

                break;
            default:
                WriteText(stream);
                break;
        }

        void WriteText(Stream target)
        {
            string[] names = [.. columns.Select(column => column.Name)];
            CsvOutput.MarkUnlessAscii(target, source.IsAscii && names.All(name => Ascii.IsValid(name)));
            using var output = new CsvOutput(target, CsvOutput.SeparatorFor(path, source));
            output.WriteRows(rows.Prepend(names));
        }
    }

    /// <summary>The table's files, if all are Parquet with one schema, so that they can be copied with their own types.</summary>
    public static ParquetFile[]? ParquetParts(TableFile table)
    {
        IReadOnlyList<TableFile> parts = table is JoinedTable joined ? joined.Parts : [table];
        ParquetFile[] files = [.. parts.OfType<ParquetFile>()];
        return files.Length == parts.Count && files.All(file => file.Schema.Equals(files[0].Schema)) ? files : null;
    }
}
