using System.Globalization;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>Dates as people write them. The shape is checked first, because .NET also finds a date in 1.5 or 3-4.</summary>
internal static partial class DateText
{
    /// <summary>The last year that two digits can mean, as in spreadsheets.</summary>
    public const int LastShortYear = 2029;

    /// <summary>The same for files of format version 1.</summary>
    public const int Version1LastShortYear = 2049;

    private const string Month = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";
    private const string Time = @"([T ]\s*[0-9]{1,2}:[0-9]{2}.*)?$";
    private const int LongestDate = 80;
    private const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;

    private static readonly DateTimeFormatInfo[] Formats = FormatsUpTo(LastShortYear);
    private static readonly DateTimeFormatInfo[] Version1Formats = FormatsUpTo(Version1LastShortYear);

    /// <summary>The date in ticks, or NaN. A time with an offset becomes UTC; one without is taken as written.</summary>
    public static double ParseTicks(string cell, Spelling order, int lastShortYear = LastShortYear)
    {
        if (cell.Length is < 6 or > LongestDate || !cell.AsSpan().ContainsAnyInRange('0', '9'))
        {
            return double.NaN;
        }

        if (NumberText.Parse(cell, '.') is double number and not double.NaN)
        {
            return DateForms.FromDigits(number);
        }

        if (order == Spelling.YearFirst && DateForms.ParseTicks(cell.Replace('.', '/'), order, lastShortYear) is >= 0 and double yearFirst)
        {
            return yearFirst;
        }

        double ticks = ParseCommon(cell, order, lastShortYear);
        return double.IsNaN(ticks) ? DateForms.ParseTicks(cell, order, lastShortYear) : ticks;
    }

    /// <summary>The forms that .NET parses, which are all that format version 1 knew.</summary>
    public static double ParseCommon(string cell, Spelling order, int lastShortYear)
    {
        if (cell.Length < 6 || !cell.AsSpan().ContainsAnyInRange('0', '9'))
        {
            return double.NaN;
        }

        if (ParseIso(cell) is >= 0 and double iso)
        {
            return iso;
        }

        bool isUnambiguous = Unambiguous().IsMatch(cell);
        if (!isUnambiguous && !EitherOrder().IsMatch(cell))
        {
            return double.NaN;
        }

        DateTimeFormatInfo[] formats = lastShortYear == LastShortYear ? Formats : Version1Formats;
        DateTimeFormatInfo format = formats[isUnambiguous || order != Spelling.MonthFirst ? 0 : 1];
        return DateTime.TryParse(cell, format, Utc, out DateTime date) ? date.Ticks : double.NaN;
    }

    /// <summary>Whether the order of day and month plays no part in reading the cell.</summary>
    public static bool StartsWithYear(string cell) => cell.Length > 4 && !cell.AsSpan(0, 4).ContainsAnyExceptInRange('0', '9');

    public static bool IsDate(string cell) => ParseTicks(cell, Spelling.DayFirst) >= 0 || ParseTicks(cell, Spelling.MonthFirst) >= 0;

    /// <summary>Whether the cell could be what a spreadsheet makes of a code such as 1-2 or MAR1.</summary>
    public static bool IsDateOrDayAndMonth(string cell) => (IsDate(cell) && !NumberText.IsNumber(cell)) || DayAndMonth().IsMatch(cell);

    /// <summary>Whether the cell has digits beside a month's name or a time, even if it cannot be read.</summary>
    public static bool ResemblesDate(string cell) => cell.Any(char.IsAsciiDigit) && DateLike().IsMatch(cell);

    /// <summary>Whether the cell is three pairs of digits, such as 20-11-23, of which any could be the year.</summary>
    public static bool CouldStartWithShortYear(string cell) => ThreePairs().IsMatch(cell) && ParseTicks(cell, Spelling.YearFirst) >= 0;

    public static DateTime FromTicks(double ticks) => new(Math.Min((long)ticks, DateTime.MaxValue.Ticks));

    public static string Format(double ticks)
    {
        double seconds = Math.Round(ticks / TimeSpan.TicksPerSecond);
        DateTime date = FromTicks((seconds * TimeSpan.TicksPerSecond) + TimeSpan.TicksPerMillisecond);
        return date.ToString(date.TimeOfDay.TotalSeconds < 1 ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
    }

    /// <summary>The text of a date that a workbook or a Parquet file holds as such.</summary>
    public static string Exact(DateTime date) =>
        date.ToString(date.TimeOfDay.Ticks == 0 ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    // The fast path for 2024-01-31 and 2024-01-31 12:30:00.
    private static double ParseIso(ReadOnlySpan<char> cell)
    {
        if (cell is not [_, _, _, _, '-', _, _, '-', _, _, .. var time] || time is not ([] or [' ' or 'T', _, _, ':', _, _, ':', _, _]))
        {
            return double.NaN;
        }

        double midnight = DateForms.Ticks(Digits(cell[..4]), Digits(cell[5..7]), Digits(cell[8..10]));
        (int hour, int minute, int second) = time.IsEmpty ? (0, 0, 0) : (Digits(time[1..3]), Digits(time[4..6]), Digits(time[7..]));
        bool isTime = hour is >= 0 and < 24 && minute is >= 0 and < 60 && second is >= 0 and < 60;
        return isTime ? midnight + new TimeSpan(hour, minute, second).Ticks : double.NaN;

        static int Digits(ReadOnlySpan<char> text) => int.TryParse(text, NumberStyles.None, null, out int value) ? value : -1;
    }

    // Day first, then month first.
    private static DateTimeFormatInfo[] FormatsUpTo(int lastShortYear)
    {
        return [Of("dd/MM/yyyy"), Of("MM/dd/yyyy")];

        DateTimeFormatInfo Of(string pattern) => DateTimeFormatInfo.ReadOnly(new()
        {
            Calendar = new GregorianCalendar { TwoDigitYearMax = lastShortYear },
            ShortDatePattern = pattern,
        });
    }

    // Year first, day first with points, or a named month.
    [GeneratedRegex(
        @"^([0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}|[0-9]{2}\.[0-9]{2}\.[0-9]{2}"
        + "|[0-9]{1,2}[- ]" + Month + "[- ]([0-9]{2}){1,2}|" + Month + " [0-9]{1,2},? [0-9]{4})" + Time,
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant)]
    private static partial Regex Unambiguous();

    [GeneratedRegex("^([0-9]{1,2}/[0-9]{1,2}/([0-9]{2}){1,2}|[0-9]{1,2}-[0-9]{1,2}-[0-9]{4})" + Time, RegexOptions.ExplicitCapture)]
    private static partial Regex EitherOrder();

    [GeneratedRegex(@"^([0-9]{1,2}(-|\. ?)\p{L}{3}|\p{L}{3}[- ][0-9]{2})$", RegexOptions.ExplicitCapture)]
    private static partial Regex DayAndMonth();

    [GeneratedRegex(
        @"(?<![a-z])" + Month + @"\.?[-/ ]*[0-9]|[0-9][-/. ]*" + Month + @"|[0-9]:[0-9]{2}|[0-9]{1,2}\.? \p{L}{3,}\.? (19|20)[0-9]{2}",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant)]
    private static partial Regex DateLike();

    [GeneratedRegex("^[0-9]{2}[-/.][0-9]{2}[-/.][0-9]{2}( |$)")]
    private static partial Regex ThreePairs();
}
