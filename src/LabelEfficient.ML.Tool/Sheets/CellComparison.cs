using System.Text;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>Tells a cell that a spreadsheet respelled from one that holds another value.</summary>
internal static class CellComparison
{
    private static readonly long SerialZero = new DateTime(1899, 12, 30).Ticks;

    public static bool Matches(ColumnKind kind, Spelling poolSpelling, string poolCell, string sheetCell)
    {
        if (poolCell == sheetCell || (CellText.IsMissing(poolCell) && CellText.IsMissing(sheetCell)))
        {
            return true;
        }

        return kind switch
        {
            ColumnKind.Number => ShowsNumber(sheetCell, poolSpelling.Read(poolCell)),
            ColumnKind.Date => ShowsDate(sheetCell, poolSpelling.Read(poolCell)),
            _ => ShowsText(sheetCell, poolCell),
        };
    }

    private static double[] Readings(string cell, Spelling either) => [either.Read(cell), either.Rival().Read(cell)];

    // A spreadsheet saves what it shows: six or more significant digits, or the decimals that the user set.
    private static bool ShowsNumber(string cell, double value) => double.IsFinite(value) && Readings(cell, Spelling.DecimalPoint).Any(shown =>
    {
        double coarsest = Math.Max(-2, Math.Floor(Math.Log10(Math.Abs(value))) - 5);
        double slack = 1e-14 * Math.Abs(value);
        for (double place = Math.Pow(10, coarsest); place > slack; place /= 10)
        {
            if (Math.Abs(shown - value) <= (place / 2) + slack && Math.Abs(Math.IEEERemainder(shown, place)) <= slack)
            {
                return true;
            }
        }

        return Math.Abs(shown - value) <= slack;
    });

    // A spreadsheet may drop the seconds or the whole time, or show its serial number for the date.
    private static bool ShowsDate(string cell, double ticks) =>
        Readings(cell, Spelling.DayFirst)
            .Concat(Readings(cell, Spelling.DecimalPoint).Select(serial => SerialZero + (serial * TimeSpan.TicksPerDay)))
            .Any(shown => Math.Abs(shown - ticks) <= TimeSpan.TicksPerSecond || IsCut(shown, ticks, TimeSpan.TicksPerMinute) || IsCut(shown, ticks, TimeSpan.TicksPerDay));

    private static bool IsCut(double shown, double ticks, long unit) => Math.Abs(shown - (Math.Floor(ticks / unit) * unit)) < TimeSpan.TicksPerMillisecond;

    private static bool ShowsText(string cell, string text) =>
        string.Equals(CellText.WithoutSpace(cell), CellText.WithoutSpace(text), StringComparison.OrdinalIgnoreCase)
        || Readings(text, Spelling.DecimalPoint).Any(value => ShowsNumber(cell, value))
        || IsTurnedIntoDate(cell, text)
        || IsLocalTruthValue(cell, text)
        || (!Ascii.IsValid(text) && cell.Contains('?') && AsciiPart(cell) == AsciiPart(text));

    private static bool IsTurnedIntoDate(string cell, string text) => DateText.IsDate(text)
        ? Readings(text, Spelling.DayFirst).Any(ticks => ShowsDate(cell, ticks))
        : text.Any(char.IsAsciiDigit) && DateText.IsDateOrDayAndMonth(cell);

    // Spreadsheets translate TRUE and FALSE.
    private static bool IsLocalTruthValue(string cell, string text) => bool.TryParse(text, out bool truth) && (truth
        ? cell is "WAHR" or "VRAI" or "VERDADERO" or "VERDADEIRO" or "VERO" or "WAAR" or "SANT" or "SAND" or "SANN" or "TOSI" or "PRAWDA" or "ИСТИНА"
        : cell is "FALSCH" or "FAUX" or "FALSO" or "ONWAAR" or "FALSKT" or "FALSK" or "USANN" or "EPÄTOSI" or "FAŁSZ" or "ЛОЖЬ");

    // Saving in a code page turns the letters that it lacks into question marks.
    private static string AsciiPart(string text) => string.Concat(text.Where(c => char.IsAscii(c) && c != '?'));
}
