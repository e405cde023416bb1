using System.Globalization;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>Dates as people write them. The shape is checked first, because .NET also finds a date in 1.5 or 3-4.</summary>
internal static partial class DateText
{
    private const string Month = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";
    private const string Time = @"([T ]\s*[0-9]{1,2}:[0-9]{2}.*)?$";
    private const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;

    private static readonly DateTimeFormatInfo DayFirstFormat = DateTimeFormatInfo.ReadOnly(new() { ShortDatePattern = "dd/MM/yyyy" });

    /// <summary>The date in ticks, or NaN. A time with an offset becomes UTC; one without is taken as written.</summary>
    public static double ParseTicks(ReadOnlySpan<char> cell, bool dayFirst)
    {
        if (cell.Length < 6 || !cell.ContainsAnyInRange('0', '9'))
        {
            return double.NaN;
        }

        DateTimeFormatInfo? format =
            Unambiguous().IsMatch(cell) ? DayFirstFormat
            : !EitherOrder().IsMatch(cell) ? null
            : dayFirst ? DayFirstFormat : DateTimeFormatInfo.InvariantInfo;
        return format is not null && DateTime.TryParse(cell, format, Utc, out DateTime date) ? date.Ticks : double.NaN;
    }

    public static bool IsDate(ReadOnlySpan<char> cell) => !double.IsNaN(ParseTicks(cell, true)) || !double.IsNaN(ParseTicks(cell, false));

    /// <summary>Whether the cell could be what a spreadsheet makes of a code such as 1-2 or MAR1.</summary>
    public static bool IsDateOrDayAndMonth(ReadOnlySpan<char> cell) => IsDate(cell) || DayAndMonth().IsMatch(cell);

    public static DateTime FromTicks(double ticks) => new(Math.Min((long)ticks, DateTime.MaxValue.Ticks));

    public static string Format(double ticks)
    {
        DateTime date = FromTicks(Math.Round(ticks / TimeSpan.TicksPerSecond) * TimeSpan.TicksPerSecond + TimeSpan.TicksPerMillisecond);
        return date.ToString(date.TimeOfDay.TotalSeconds < 1 ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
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
}
