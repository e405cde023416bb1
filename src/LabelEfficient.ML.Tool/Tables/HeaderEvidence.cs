using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Tables;

internal enum Verdict
{
    /// <summary>A word stands above numbers, which settles it.</summary>
    SurelyNames,
    LikelyNames,

    /// <summary>Taken for names, though some of them could be values.</summary>
    Doubtful,
    Data,
}

/// <summary>Tells a line of names from a row of data, by how it compares with the rows below it.</summary>
internal static class HeaderEvidence
{
    // Fewer numbers than this can rise by chance.
    private const int FewestRisingNames = 8;

    public static Verdict Judge(SampleRecord first, List<SampleRecord> below)
    {
        // Files that were joined end to end repeat their header.
        below = [.. below.Where(record => !record.Cells.SequenceEqual(first.Cells))];
        bool numbersAreNames = AreNames(Numbers(first)) && !(below.Count > 0 && AreNames(Numbers(below[0])));
        int votesForData = 0;
        bool hasValue = false;
        for (int i = 0; i < first.Cells.Length; i++)
        {
            string cell = first.Cells[i];
            if (CellRules.Usual.IsMissing(cell))
            {
                continue;
            }

            string[] column = Filled(below, i);
            bool isOverValues = AreValues(column);
            if (IsValue(cell))
            {
                bool isLikeThoseBelow = isOverValues || column.Length == 0;
                votesForData += isLikeThoseBelow && !numbersAreNames ? 1 : 0;
                hasValue |= isLikeThoseBelow;
            }
            else if (column.Contains(cell))
            {
                votesForData++;
            }
            else if (isOverValues)
            {
                return Verdict.SurelyNames;
            }
            else if (2 * column.Distinct().Count() <= column.Length && column.Length > 0)
            {
                votesForData--;
            }
        }

        return votesForData > 0 ? Verdict.Data : hasValue ? Verdict.Doubtful : Verdict.LikelyNames;
    }

    /// <summary>Whether the line gives the units of the columns below it, and nothing that could be data.</summary>
    public static bool LooksLikeUnits(SampleRecord line, List<SampleRecord> below)
    {
        int[] filled = [.. Enumerable.Range(0, line.Cells.Length).Where(i => line.Cells[i].Length > 0)];
        return filled.Any(i => IsUnit(line.Cells[i]) && AreValues(Filled(below, i)))
            && filled.All(i => !IsValue(line.Cells[i]) && (line.Cells[i] == "-" || AreValues(Filled(below, i))));

        static bool IsUnit(string cell) => Units.IsKnown(cell.Trim('(', ')', '[', ']'));
    }

    /// <summary>Whether the line only underlines the names, as SQL clients do.</summary>
    public static bool IsRule(SampleRecord line) =>
        line.Cells.All(cell => cell.Length > 0 && cell.All(c => c == '-')) && (line.Cells.Length > 1 || line.Cells[0].Length > 3);

    private static string[] Filled(List<SampleRecord> rows, int column) =>
        [.. rows.Select(row => row.Cells.ElementAtOrDefault(column) ?? "").Where(cell => !CellRules.Usual.IsMissing(cell))];

    private static bool AreValues(string[] cells) => 2 * cells.Count(IsValue) > cells.Length;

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
