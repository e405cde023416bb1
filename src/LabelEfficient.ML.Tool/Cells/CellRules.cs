namespace LabelEfficient.ML.Tool.Cells;

/// <summary>Which rules a file is read by. A stored file keeps those that it was made with.</summary>
internal enum ReadingRules
{
    Version2,

    /// <summary>No units, fewer forms of dates and blanks, and two-digit years up to 2049.</summary>
    Version1,

    /// <summary>For rows that a model of version 1 scores: only its two-digit years differ from version 2.</summary>
    Version1Years,
}

/// <summary>Reads cells as blanks, numbers and dates, by one version's rules and the user's own marks for a blank.</summary>
internal sealed class CellRules(ReadingRules version, IReadOnlyList<string> ownMarks, bool isYearFirst)
{
    private static readonly HashSet<string> Version1Marks = new(["", "NA", "N/A", "#N/A", "NaN", "null"], StringComparer.OrdinalIgnoreCase);

    private static readonly HashSet<string> UsualMarks = new(
        [
            .. Version1Marks, "?", "??", "-", "--", "---", "\u2013", "\u2014", ".", "..", "...", "._", "*", ":", "\\N",
            "<NA>", "NaT", "#NA",
            "n.a.", "n.a", "N\\A", "n/d", "n.d.", "None", "nil", "(null)", "<null>", "[null]", "(NA)", "(blank)", "NA_real_", "-nan",
            "missing", "unknown", "undefined", "not available", "not applicable", "no data", "0000-00-00", "0000-00-00 00:00:00",
        ],
        StringComparer.OrdinalIgnoreCase);

    private readonly HashSet<string> _ownMarks = new(ownMarks, StringComparer.OrdinalIgnoreCase);
    private readonly double[] _ownNumbers = [.. ownMarks.Select(mark => NumberText.Parse(mark, '.')).Where(double.IsFinite)];
    private readonly int _lastShortYear = version == ReadingRules.Version2 ? DateText.LastShortYear : DateText.Version1LastShortYear;

    public static CellRules Usual { get; } = new(ReadingRules.Version2, [], isYearFirst: false);

    public bool IsVersion1 => version == ReadingRules.Version1;

    /// <summary>Whether the cell is empty or a mark such as NA, which nobody means as a value.</summary>
    public static bool IsPlainlyMissing(string cell) => Version1Marks.Contains(cell);

    /// <summary>Whether the cell stands for no value in a column of numbers or dates.</summary>
    public bool IsMissing(string cell) =>
        IsVersion1 ? IsPlainlyMissing(cell) : UsualMarks.Contains(cell) || IsStataMark(cell) || IsOwnMark(cell);

    /// <summary>Whether --missing names the cell, which makes it blank in any column. -999 names -999.0 too.</summary>
    public bool IsOwnMark(string cell) =>
        _ownMarks.Contains(cell) || (_ownNumbers.Length > 0 && IsOwnMark(NumberText.Parse(cell.Replace(',', '.'), '.')));

    public bool IsOwnMark(double number) => _ownNumbers.Length > 0 && _ownNumbers.Contains(number);

    public Quantity Number(string cell) => IsVersion1 ? QuantityText.Plain(cell) : QuantityText.Parse(cell);

    public double Date(string cell, Spelling order) => IsVersion1
        ? DateText.ParseCommon(cell, order, _lastShortYear)
        : DateText.ParseTicks(cell, isYearFirst ? Spelling.YearFirst : order, _lastShortYear);

    /// <summary>The number in its own unit, or the date in ticks; NaN if the cell is blank or not written this way.</summary>
    public double Read(string cell, Spelling spelling) =>
        IsMissing(cell) ? double.NaN : spelling.IsDate() ? Date(cell, spelling) : Number(cell).In(spelling);

    private static bool IsStataMark(string cell) => cell is ['.', char letter] && char.IsAsciiLetter(letter);
}
