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
        if (options.Rules == ReadingRules.Version1)
        {
            // Version 1 had its header there, whatever it looked like.
            NotePassedOver(index, sample[index], "the header", note);
            return new Header(sample[index].Cells, sample[index].Place, sample[index].Place.Line + 1);
        }

        index = PastComments(sample, index);
        if (index > 0 && LacksNameOfRowNames(sample[index - 1], sample[index..]))
        {
            SampleRecord names = sample[index - 1];
            NotePassedOver(index - 1, names, "the header", note);
            note($"{path}: the header is one name short, so the first column was taken for row names.");
            return new Header(["", .. names.Cells], names.Place, names.Place.Line + 1);
        }

        SampleRecord header = sample[index];
        if (options.HasHeader is null)
        {
            CheckNames(header, sample[(index + 1)..], note);
        }

        NotePassedOver(index, header, "the header", note);
        return new Header(header.Cells, header.Place, LastLineOfHeading(header, sample[(index + 1)..], note) + 1);
    }

    // A header may begin with # too, so a comment must have a sure header below it.
    private static int PastComments(List<SampleRecord> sample, int index)
    {
        int next = sample.FindIndex(index, record => !record.Cells[0].StartsWith('#'));
        return next > index && HeaderEvidence.Judge(sample[next], sample[(next + 1)..]) == Verdict.SurelyNames ? next : index;
    }

    private static void CheckNames(SampleRecord header, List<SampleRecord> below, Action<string> note)
    {
        switch (HeaderEvidence.Judge(header, below))
        {
            case Verdict.Data:
                throw InputException.At(header.Place, "expected a name for every column, but found values. "
                    + "Give --no-header if the file has no names, or --header if these are the names.");
            case Verdict.Doubtful:
                note($"{header.Place} was taken as the header, though it holds numbers or dates. If it is data, give --no-header.");
                break;
        }
    }

    private static long LastLineOfHeading(SampleRecord header, List<SampleRecord> below, Action<string> note)
    {
        if (below.Count < 2 || !(HeaderEvidence.IsRule(below[0]) || HeaderEvidence.LooksLikeUnits(below[0], below[1..])))
        {
            return header.Place.Line;
        }

        note($"{below[0].Place} holds units or dashes and no values, and was passed over.");
        return below[0].Place.Line;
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
        && HeaderEvidence.Judge(rows[0], rows[1..]) is Verdict.Data or Verdict.Doubtful;
}
