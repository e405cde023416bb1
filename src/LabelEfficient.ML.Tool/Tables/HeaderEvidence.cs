using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>Tells a line of names from a row of data, by how it compares with the rows below it.</summary>
internal static class HeaderEvidence
{
    // Fewer numbers than this can rise by chance.
    private const int FewestRisingNames = 8;

    public static bool LooksLikeData(SampleRecord first, List<SampleRecord> below)
    {
        // Files that were joined end to end repeat their header.
        below = [.. below.Where(record => !record.Cells.SequenceEqual(first.Cells))];
        bool numbersAreNames = AreNames(Numbers(first)) && !(below.Count > 0 && AreNames(Numbers(below[0])));
        int votesForData = 0;
        for (int i = 0; i < first.Cells.Length; i++)
        {
            string cell = first.Cells[i];
            if (CellRules.Usual.IsMissing(cell))
            {
                continue;
            }

            string[] column = [.. below.Select(row => row.Cells.ElementAtOrDefault(i) ?? "").Where(c => !CellRules.Usual.IsMissing(c))];
            bool isOverValues = 2 * column.Count(IsValue) > column.Length;
            if (IsValue(cell))
            {
                votesForData += numbersAreNames ? 0 : isOverValues || column.Length == 0 ? 1 : 0;
            }
            else if (column.Contains(cell))
            {
                votesForData++;
            }
            else if (isOverValues)
            {
                // A word above numbers settles it.
                return false;
            }
            else if (2 * column.Distinct().Count() <= column.Length && column.Length > 0)
            {
                votesForData--;
            }
        }

        return votesForData > 0;
    }

    private static bool IsValue(string cell) =>
        NumberText.IsNumber(cell) || (cell.Any(char.IsAsciiDigit) && (DateText.IsDate(cell) || QuantityText.HasKnownUnit(cell)));

    private static double[] Numbers(SampleRecord record) =>
        [.. record.Cells.Select(cell => NumberText.Parse(cell, '.')).Where(double.IsFinite)];

    // Years, evenly spaced numbers, or a long run such as wavelengths.
    private static bool AreNames(double[] numbers)
    {
        double[] steps = [.. numbers.Zip(numbers.Skip(1), (a, b) => b - a)];
        bool isMonotonic = steps.All(step => step > 0) || steps.All(step => step < 0);
        bool areYears = numbers.Length > 0 && numbers.All(number => double.IsInteger(number) && number is >= 1800 and <= 2100);
        bool isEven = steps.Length >= 2 && steps.All(step => Math.Abs(step - steps[0]) <= 1e-6 * Math.Abs(step));
        return isMonotonic && (areYears || isEven || numbers.Length >= FewestRisingNames);
    }
}
