using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>One of a file's first records that is not blank. Its cells are cleaned.</summary>
internal sealed record SampleRecord(string[] Cells, Place Place)
{
    public const int SampleSize = 100;

    public int Filled { get; } = Cells.Count(cell => cell.Length > 0);

    /// <summary>The number of cells up to the last one that is filled.</summary>
    public int Extent { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public static int Commonest(IEnumerable<int> values) => values.GroupBy(value => value).MaxBy(group => (group.Count(), group.Key))!.Key;
}

/// <summary>The names of a text file's or a worksheet's columns, found from its first records.</summary>
/// <param name="FirstDataLine">The data are the records from this line on.</param>
internal sealed record Header(string[] Names, Place Place, long FirstDataLine)
{
    /// <summary>The number of columns up to the last one that has a name.</summary>
    public int NamedWidth => Array.FindLastIndex(Names, name => name.Length > 0) + 1;

    public static Header Find(string path, List<SampleRecord> sample, ReadingOptions options, Action<string> note)
    {
        if (sample.Count == 0)
        {
            throw new InputException($"{path} is empty. It needs a line of column names and then one line for each row.");
        }

        int usualExtent = SampleRecord.Commonest(sample.Select(record => record.Extent));
        if (options.HasHeader == false)
        {
            return Numbered(sample, usualExtent, note);
        }

        int mostFilled = sample.Where(record => record.Extent == usualExtent).Max(record => record.Filled);
        int index = sample.FindIndex(record => 2 * record.Filled > mostFilled && record.Cells.Length >= usualExtent);
        bool isVersion1 = options.Rules == ReadingRules.Version1;
        bool hasRowNames = !isVersion1 && index > 0 && LacksNameOfRowNames(sample[index - 1], sample[index..]);
        index -= hasRowNames ? 1 : 0;
        SampleRecord header = sample[index];

        // A pool of version 1 had its header there, whatever it looked like.
        if (!isVersion1 && !hasRowNames && options.HasHeader is null && HeaderEvidence.LooksLikeData(header, sample[(index + 1)..]))
        {
            throw InputException.At(header.Place, "expected a name for every column, but found values. "
                + "Give --no-header if the file has no names, or --header if these are the names.");
        }

        NotePassedOver(index, header, "the header", note);
        if (hasRowNames)
        {
            note($"{path}: the header is one name short, so the first column was taken for row names.");
        }
        else if (options.HasHeader is null && header.Cells.All(cell => cell.Length == 0 || NumberText.IsNumber(cell)))
        {
            note($"{header.Place} holds only numbers, and was taken as the header. If it is data, give --no-header.");
        }

        return new Header(hasRowNames ? ["", .. header.Cells] : header.Cells, header.Place, header.Place.Line + 1);
    }

    private static Header Numbered(List<SampleRecord> sample, int usualExtent, Action<string> note)
    {
        // Only a line of one cell can be told from a row with blanks.
        int index = sample.FindIndex(record => record.Cells.Length > 1 || usualExtent == 1);
        int width = SampleRecord.Commonest(sample.Skip(index).Select(record => record.Cells.Length));
        int extent = sample.Max(record => record.Extent);
        NotePassedOver(index, sample[index], "the first row", note);
        string[] names = [.. Enumerable.Range(0, width).Select(i => i < extent ? TableFile.NameAt(i) : "")];
        return new Header(names, sample[index].Place, sample[index].Place.Line);
    }

    private static void NotePassedOver(int recordsAbove, SampleRecord first, string role, Action<string> note)
    {
        if (recordsAbove > 0)
        {
            note($"{first.Place.File}: {first.Place.InFile} was taken as {role}, and the text above it was passed over.");
        }
    }

    // R's write.table names every column but the first, whose cells all differ.
    private static bool LacksNameOfRowNames(SampleRecord names, List<SampleRecord> rows) =>
        names.Filled == names.Cells.Length
        && rows.All(row => row.Cells.Length == names.Cells.Length + 1)
        && rows.DistinctBy(row => row.Cells[0]).Count() == rows.Count
        && HeaderEvidence.LooksLikeData(rows[0], rows[1..]);
}
