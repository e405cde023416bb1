namespace LabelEfficient.ML.Tool.Cells;

/// <summary>A way of writing numbers or dates. Some cells, such as 1,234 or 01/02/2024, can be read in two of them.</summary>
internal enum Spelling
{
    DecimalPoint,
    DecimalComma,

    /// <summary>As in 8h 50m and 45 min, which are read in hours. It has no rival.</summary>
    Duration,
    DayFirst,
    MonthFirst,

    /// <summary>As in 24-01-31. It is never inferred.</summary>
    YearFirst,
}

internal static class SpellingExtensions
{
    /// <summary>The plain number, or the date in ticks; NaN if the cell is not written this way.</summary>
    public static double Read(this Spelling spelling, string cell) => spelling switch
    {
        Spelling.DecimalPoint => NumberText.Parse(cell, '.'),
        Spelling.DecimalComma => NumberText.Parse(cell, ','),
        Spelling.Duration => double.NaN,
        _ => DateText.ParseTicks(cell, spelling),
    };

    /// <summary>The other way of writing the same kind of value.</summary>
    public static Spelling Rival(this Spelling spelling) => spelling switch
    {
        Spelling.DecimalPoint => Spelling.DecimalComma,
        Spelling.DecimalComma => Spelling.DecimalPoint,
        Spelling.Duration => Spelling.Duration,
        Spelling.DayFirst => Spelling.MonthFirst,
        _ => Spelling.DayFirst,
    };

    public static bool IsDate(this Spelling spelling) => spelling >= Spelling.DayFirst;
}
