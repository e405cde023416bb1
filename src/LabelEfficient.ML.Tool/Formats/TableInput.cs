using LabelEfficient.ML.Tool.Csv;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.ParquetFiles;
using LabelEfficient.ML.Tool.Tables;
using LabelEfficient.ML.Tool.Workbooks;

namespace LabelEfficient.ML.Tool.Formats;

/// <summary>Opens a table of any format. A file is known by its first bytes, whatever its name.</summary>
internal static class TableInput
{
    public static TableFile Open(IReadOnlyList<string> paths, ReadingOptions options, Action<string> note)
    {
        if (paths.GroupBy(OutputPath.Resolve).FirstOrDefault(same => paths.Count > 1 && same.Count() > 1) is { } repeated)
        {
            throw new InputException($"{repeated.First()} is given twice, and its rows would count twice. Give each file once.");
        }

        TableFile[] parts = InputException.Gather(paths, path => Open(path, options, note));
        if (options.Worksheet is not null && !parts.OfType<WorksheetFile>().Any())
        {
            note($"{paths[0]} is not a workbook, so --worksheet plays no part.");
        }

        return parts is [TableFile only] ? only : new JoinedTable(parts, options);
    }

    /// <param name="keyColumn">Picks the worksheet that has this column, if the options name none.</param>
    public static TableFile Open(string path, ReadingOptions options, Action<string> note, string? keyColumn = null)
    {
        if (Workbook.IsWorkbook(path))
        {
            return WorksheetFile.Open(path, options, keyColumn, note);
        }

        ReadOnlySpan<byte> start = InputFile.Start(path);
        if (IsParquet(start, path))
        {
            return ParquetFile.Open(path, options);
        }

        return IsPackedOtherwise(start)
            ? throw new InputException($"{path} is packed with something other than gzip. Unpack it first.")
            : CsvFile.Open(new CsvSource(path, IsGzipped: start is [0x1F, 0x8B, ..]), options, note);
    }

    // A header may begin with PAR1 too, but no control character follows it there, and the file does not end as it began.
    private static bool IsParquet(ReadOnlySpan<byte> start, string path) =>
        (start.StartsWith("PAR1"u8) || start.StartsWith("PARE"u8))
        && (start is [_, _, _, _, < (byte)' ' and not (9 or 10 or 13), ..] || TableOutput.FormatOf(path) == OutputFormat.Parquet
            || (InputFile.End(path) is [_, _, _, 0, .. var last] && start.StartsWith(last)));

    // bzip2, xz, Zstandard and 7-Zip.
    private static bool IsPackedOtherwise(ReadOnlySpan<byte> start) =>
        start is [0x42, 0x5A, 0x68, _, 0x31, 0x41, ..] or [0xFD, 0x37, 0x7A, ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] or [0x37, 0x7A, 0xBC, ..];
}
