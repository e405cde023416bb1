using System.Text;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>The separator and the header of a file, found from its first records.</summary>
/// <param name="RecordsAbove">Titles and the like above the header.</param>
internal sealed record CsvLayout(char Separator, string[] Header, long HeaderLine, int RecordsAbove)
{
    private const int SampleSize = 100;

    // A tie goes to the earlier one: commas turn up inside cells far more often than tabs and semicolons do.
    private static readonly char[] Separators = ['\t', ';', ',', '|'];

    public static CsvLayout Detect(string path, Encoding encoding)
    {
        (char separator, List<Record> sample) = Separators
            .Select(candidate => (Separator: candidate, Sample: ReadSample(path, encoding, candidate)))
            .MaxBy(candidate => Regularity(candidate.Sample));
        if (sample.Count == 0)
        {
            throw new InputException($"{path} is empty. It needs a line of column names and then one line for each row.");
        }

        int usualExtent = Mode(sample.Select(record => record.Extent));
        int mostFilled = sample.Where(record => record.Extent == usualExtent).Max(record => record.Filled);
        int index = sample.FindIndex(record => 2 * record.Filled > mostFilled && record.Cells.Length >= usualExtent);
        Record header = sample[index];
        return LooksLikeData(header)
            ? throw InputException.At(path, header.Line, "expected a name for every column, but found values. Add a header line, or complete the one above.")
            : new CsvLayout(separator, header.Cells, header.Line, index);
    }

    private static List<Record> ReadSample(string path, Encoding encoding, char separator)
    {
        using var reader = new RecordReader(path, encoding, separator);
        List<Record> sample = [];
        while (sample.Count < SampleSize && reader.Read())
        {
            sample.Add(new Record(reader.ToStrings(), reader.Line, reader.Extent));
        }

        return sample;
    }

    // The share of records that split into the same number of cells, or 0 if most do not split.
    private static double Regularity(List<Record> sample)
    {
        int[] counts = [.. sample.Select(record => record.Cells.Length).Where(count => count > 1)];
        if (2 * counts.Length <= sample.Count)
        {
            return 0;
        }

        int usual = Mode(counts);
        return (double)counts.Count(count => count == usual) / sample.Count;
    }

    private static int Mode(IEnumerable<int> values) => values.GroupBy(value => value).MaxBy(group => (group.Count(), group.Key))!.Key;

    // Evenly spaced numbers, such as years or wavelengths, are names.
    private static bool LooksLikeData(Record record)
    {
        if (2 * record.Cells.Count(cell => NumberText.IsNumber(cell) || DateText.IsDate(cell)) < record.Filled)
        {
            return false;
        }

        double[] numbers = [.. record.Cells.Select(cell => NumberText.Parse(cell, '.')).Where(double.IsFinite)];
        double[] steps = [.. numbers.Zip(numbers.Skip(1), (a, b) => b - a)];
        return steps.Length < 2 || steps.Any(step => step == 0 || Math.Abs(step - steps[0]) > 1e-6 * Math.Abs(step));
    }

    private sealed record Record(string[] Cells, long Line, int Extent)
    {
        public int Filled => Cells.Count(cell => cell.Length > 0);
    }
}
