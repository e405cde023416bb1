using System.Text;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>The separator of a file, and its first records when they are split there.</summary>
internal sealed record CsvLayout(char Separator, List<SampleRecord> Sample)
{
    /// <summary>Stands for any run of spaces and tabs.</summary>
    public const char Spaces = ' ';

    private const int SampleChunkBytes = 1 << 16;

    // A tie goes to the earlier one: commas turn up inside cells far more often than tabs and semicolons do.
    private static readonly char[] Separators = ['\t', ';', ',', '|'];

    private int UsualCount => SampleRecord.Commonest(Sample.Select(record => record.Cells.Length));

    public static CsvLayout Detect(CsvSource source, Encoding encoding, ReadingRules rules)
    {
        CsvLayout best = Separators.Select(separator => Read(source, encoding, separator)).MaxBy(layout => layout.Regularity())!;
        if (rules == ReadingRules.Version1 || best.Sample.Count < 2 || (best.Separator != '\t' && best.Regularity() > 0))
        {
            return best;
        }

        // Words in a cell are split by spaces too, but not into the same number on every line, the first included.
        CsvLayout spaced = Read(source, encoding, Spaces);
        int count = spaced.UsualCount;
        int shortfall = count - spaced.Sample[0].Cells.Length;
        bool hasHeaderToMatch = shortfall == 0 || (shortfall == 1 && count > 2);
        bool isEven = spaced.Sample.Skip(1).All(record => record.Cells.Length == count) && hasHeaderToMatch;
        bool splitsFurther = best.Regularity() == 0 ? count > 1 : count > 2 * best.UsualCount;
        return isEven && splitsFurther ? spaced : best;
    }

    private static CsvLayout Read(CsvSource source, Encoding encoding, char separator) =>
        new(separator, [.. Records(source, encoding, separator).Take(SampleRecord.SampleSize)]);

    private static IEnumerable<SampleRecord> Records(CsvSource source, Encoding encoding, char separator)
    {
        foreach (CsvChunk chunk in new CsvChunker(source, encoding, separator).Read(SampleChunkBytes))
        {
            using var records = new CsvRecords(chunk, separator);
            while (records.Read())
            {
                yield return new SampleRecord(records.ToStrings(), new Place(source.Path, records.Line));
            }
        }
    }

    // The share of records that split into the same number of cells, or 0 if most do not split.
    private double Regularity()
    {
        int[] counts = [.. Sample.Select(record => record.Cells.Length).Where(count => count > 1)];
        if (2 * counts.Length <= Sample.Count)
        {
            return 0;
        }

        int usual = SampleRecord.Commonest(counts);
        return (double)counts.Count(count => count == usual) / Sample.Count;
    }
}
