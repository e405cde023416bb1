using System.Text;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>Tells a cell that a spreadsheet respelled from one that holds another value.</summary>
internal static class CellComparison
{
    private const double HoursPerDay = 24;

    private static readonly long SerialZero = new DateTime(1899, 12, 30).Ticks;

    public static bool Matches(ColumnKind kind, Spelling poolSpelling, string poolCell, string sheetCell, CellRules? poolRules = null)
    {
        poolRules ??= CellRules.Usual;
        Func<string, bool> isMissing = kind == ColumnKind.Text ? CellRules.IsPlainlyMissing : poolRules.IsMissing;
        if (poolCell == sheetCell || (isMissing(poolCell) && (isMissing(sheetCell) || sheetCell == CellText.Error(poolCell))))
        {
            return true;
        }

        return kind switch
        {
            ColumnKind.Number => ShowsValue(sheetCell, poolCell, poolSpelling, poolRules),
            ColumnKind.Date => ShowsDate(sheetCell, poolRules.Read(poolCell, poolSpelling)) || IsReadOtherwise(sheetCell, poolCell),
            _ => ShowsText(sheetCell, poolCell),
        };
    }

    private static bool ShowsValue(string cell, string poolCell, Spelling spelling, CellRules rules)
    {
        double value = rules.Read(poolCell, spelling);
        return spelling == Spelling.Duration
            ? Math.Abs(rules.Read(cell, spelling) - value) < 1e-9 || ShowsText(cell, poolCell)
            : ShowsQuantity(rules.IsVersion3 ? rules.Number(cell) : QuantityText.Parse(cell), value, rules.Number(poolCell).Unit);
    }

    private static bool ShowsQuantity(string cell, double value, string unit) => ShowsQuantity(QuantityText.Parse(cell), value, unit);

    // A spreadsheet holds 5% as 0.05 and 12:00 as 0.5, and may save either form.
    private static bool ShowsQuantity(Quantity shown, double value, string unit)
    {
        double expected = value * PerStoredOne(shown.Unit) / PerStoredOne(unit);
        bool dropsSeconds = shown.Unit == Units.Clock && Math.Abs((60 * shown.WithPoint) - Math.Floor((60 * expected) + 1e-9)) < 1e-9;
        return dropsSeconds || ShowsNumber(shown.WithPoint, expected) || ShowsNumber(shown.WithComma, expected);

        static double PerStoredOne(string unit) => unit switch { Units.Percent => 100, Units.Clock => HoursPerDay, _ => 1 };
    }

    // A spreadsheet saves what it shows: six or more significant digits, or the decimals that the user set.
    private static bool ShowsNumber(double shown, double value)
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
    }

    // Two digits of a year may stand for either century.
    private static IEnumerable<double> DatesIn(string cell, params Spelling[] orders) => orders.SelectMany(order => new[]
    {
        DateText.ParseTicks(cell, order), DateText.ParseTicks(cell, order, 1999), DateText.ParseTicks(cell, order, 2099),
    });

    // A spreadsheet may drop the seconds or the whole time, or show its serial number for the date.
    private static bool ShowsDate(string cell, double ticks)
    {
        Quantity serial = QuantityText.Plain(cell);
        double[] serials = [FromSerial(serial.WithPoint), FromSerial(serial.WithComma)];
        return DatesIn(cell, Spelling.DayFirst, Spelling.MonthFirst).Concat(serials).Any(shown =>
            Math.Abs(shown - ticks) <= TimeSpan.TicksPerSecond
            || IsCut(shown, TimeSpan.TicksPerMinute)
            || IsCut(shown, TimeSpan.TicksPerDay));

        static double FromSerial(double days) => SerialZero + (days * TimeSpan.TicksPerDay);

        bool IsCut(double shown, long unit) => Math.Abs(shown - (Math.Floor(ticks / unit) * unit)) < TimeSpan.TicksPerMillisecond;
    }

    // A spreadsheet may take 05-01-24 in another order, Nov-23 for 23 November, and 20231120103000 for a number.
    private static bool IsReadOtherwise(string cell, string date) =>
        DatesIn(date, Spelling.DayFirst, Spelling.MonthFirst, Spelling.YearFirst).Any(ticks => ShowsDate(cell, ticks))
        || IsMonthTakenForDay(cell, date)
        || ShowsQuantity(cell, Spelling.DecimalPoint.Read(date), Units.None);

    private static bool IsMonthTakenForDay(string cell, string date)
    {
        if (date.Split('-') is not [{ Length: 3 } month, { Length: 2 } year])
        {
            return false;
        }

        return cell.TrimStart('0').Equals($"{year.TrimStart('0')}-{month}", StringComparison.OrdinalIgnoreCase)
            || DatesIn(cell, Spelling.DayFirst, Spelling.MonthFirst).Where(double.IsFinite).Select(DateText.FromTicks)
                .Any(shown => $"{shown:MMM-dd}".Equals(date, StringComparison.OrdinalIgnoreCase));
    }

    private static bool ShowsText(string cell, string text)
    {
        Quantity number = QuantityText.Parse(text);
        return string.Equals(CellText.WithoutSpace(cell), CellText.WithoutSpace(text), StringComparison.OrdinalIgnoreCase)
            || ShowsQuantity(cell, number.WithPoint, number.Unit)
            || ShowsQuantity(cell, number.WithComma, number.Unit)
            || IsTurnedIntoDate(cell, text)
            || (CellText.Truth(text) is bool truth && CellText.Truth(cell) == truth)
            || (!Ascii.IsValid(text) && cell.Contains('?') && AsciiPart(cell) == AsciiPart(text));
    }

    private static bool IsTurnedIntoDate(string cell, string text) =>
        DateText.IsDate(text) ? IsReadOtherwise(cell, text) : text.Any(char.IsAsciiDigit) && DateText.IsDateOrDayAndMonth(cell);

    // Saving in a code page turns the letters that it lacks into question marks.
    private static string AsciiPart(string text) => string.Concat(text.Where(c => char.IsAscii(c) && c != '?'));
}
