using System.Globalization;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>The dates of databases, logs and statistics packages, which .NET does not parse. A period is its first day.</summary>
internal static partial class DateForms
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant;
    private const string Year = "(?<year>(1[5-9]|2[0-2])[0-9]{2})";
    private const string AnyYear = "(?<year>[0-9]{4}|'?[0-9]{2})";
    private const string Day = "(?<day>[0-9]{1,2})(st|nd|rd|th)?";
    private const string Name = @"(?<name>[a-z]{3,9})\.?";
    private const string Zone = @"(?<zone>z|[a-z]{1,2}[sde]t|utc|gmt)? ?(?<offset>[-+][0-9]{1,2}(:?[0-9]{2})?)?";

    private static readonly string[] Months = DateTimeFormatInfo.InvariantInfo.MonthNames[..12];

    /// <summary>1 for Jan or January, and so on; 0 for any other word.</summary>
    public static int MonthNumber(string word) =>
        word.Length < 3 ? 0 : Array.FindIndex(Months, month => month.StartsWith(word, StringComparison.OrdinalIgnoreCase)) + 1;

    /// <summary>Digits alone: 202311, 20231120, or that with a time. Only a whole column of them is taken for dates.</summary>
    public static double FromDigits(double number)
    {
        long digits = (long)number;
        (long day, long time) = digits switch
        {
            >= 1900_01 and <= 2099_12 => ((100 * digits) + 1, 0),
            >= 1900_01_01 and <= 2099_12_31 => (digits, 0),
            >= 1900_01_01_0000 and <= 2099_12_31_2359 => (digits / 1_0000, digits % 1_0000 * 100),
            >= 1900_01_01_000000 and <= 2099_12_31_235959 => (digits / 1_000000, digits % 1_000000),
            _ => (0L, 0L),
        };
        (long hour, long minute, long second) = (time / 1_0000, time / 100 % 100, time % 100);
        if (day == 0 || digits != number || hour > 23 || minute > 59 || second > 59)
        {
            return double.NaN;
        }

        double midnight = Ticks((int)(day / 1_0000), (int)(day / 100 % 100), (int)(day % 100));
        return midnight + (((3600 * hour) + (60 * minute) + second) * TimeSpan.TicksPerSecond);
    }

    /// <summary>The date in ticks, or NaN.</summary>
    public static double ParseTicks(string cell, Spelling order, int lastShortYear)
    {
        string text = Weekday().Replace(cell, "");
        Match time = Time().Match(text);
        if (!time.Success)
        {
            return Midnight(text, order, lastShortYear);
        }

        // Unix writes the year after the time.
        string date = $"{text[..time.Index]} {time.Groups["late"].Value}".TrimEnd();
        double seconds = ClockText.ParseSeconds(ClockOf(time));
        double sinceMidnight = seconds <= 24 * 3600 ? seconds - OffsetSeconds(time) : double.NaN;
        double ticks = Midnight(date, order, lastShortYear) + Math.Round(sinceMidnight * TimeSpan.TicksPerSecond);
        return ticks >= 0 && ticks <= DateTime.MaxValue.Ticks ? ticks : double.NaN;
    }

    public static double Ticks(int year, int month, int day)
    {
        bool exists = year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        return exists ? new DateTime(year, month, day).Ticks : double.NaN;
    }

    private static string ClockOf(Match time)
    {
        string second = time.Groups["second"].Success ? time.Groups["second"].Value : "00";
        string fraction = time.Groups["fraction"].Success ? time.Groups["fraction"].Value : "0";
        return $"{time.Groups["hour"]}:{time.Groups["minute"]}:{second}.{fraction}{time.Groups["half"]}";
    }

    private static double OffsetSeconds(Match time)
    {
        if (time.Groups["offset"] is { Success: true, Value: string offset })
        {
            int digits = int.Parse(offset[1..].Replace(":", "", StringComparison.Ordinal), CultureInfo.InvariantCulture);
            int minutes = offset.Length <= 3 ? 60 * digits : (60 * (digits / 100)) + (digits % 100);
            return (offset[0] == '-' ? -60 : 60) * minutes;
        }

        // CST and IST each name several zones, so they are left out.
        return 3600 * time.Groups["zone"].Value.ToUpperInvariant() switch
        {
            "" or "Z" or "UTC" or "GMT" or "WET" => 0,
            "CET" or "BST" or "WEST" => 1,
            "CEST" or "EET" => 2,
            "EEST" => 3,
            "JST" or "KST" => 9,
            "EDT" => -4,
            "EST" or "CDT" => -5,
            "MDT" => -6,
            "MST" or "PDT" => -7,
            "PST" => -8,
            _ => double.NaN,
        };
    }

    private static double Midnight(string text, Spelling order, int lastShortYear)
    {
        Match match = Date().Match(text);
        if (!match.Success)
        {
            return double.NaN;
        }

        if (Has("first"))
        {
            (int first, int second) = (Part("first"), Part("second"));
            bool hasShortYear = match.Groups["year"].Length == 2;
            return order switch
            {
                Spelling.YearFirst => hasShortYear ? Ticks(FullYear(first), second, Part("year")) : double.NaN,
                Spelling.MonthFirst => Ticks(TheYear(), first, second),
                _ => Ticks(TheYear(), second, first),
            };
        }

        if (Has("week"))
        {
            bool exists = Part("week") >= 1 && Part("week") <= ISOWeek.GetWeeksInYear(TheYear());
            return exists ? ISOWeek.ToDateTime(TheYear(), Part("week"), DayOfWeek.Monday).Ticks : double.NaN;
        }

        int month = Has("quarter") ? (3 * Part("quarter")) - 2 : Has("name") ? MonthNumber(match.Groups["name"].Value) : Part("month");
        return Ticks(TheYear(), month, Has("day") ? Part("day") : 1);

        bool Has(string name) => match.Groups[name].Success;

        int Part(string name) => int.Parse(match.Groups[name].ValueSpan.TrimStart('\''), CultureInfo.InvariantCulture);

        int TheYear() => match.Groups["year"].Length == 4 ? Part("year") : FullYear(Part("year"));

        int FullYear(int year) => 2000 + year <= lastShortYear ? 2000 + year : 1900 + year;
    }

    [GeneratedRegex(@"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", Options)]
    private static partial Regex Weekday();

    [GeneratedRegex(
        @"(?<=[0-9])((,? +(at )?|[T:_])(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(:(?<second>[0-9]{2}))?"
        + @"|[- ](?<hour>[0-9]{1,2})\.(?<minute>[0-9]{2})\.(?<second>[0-9]{2})|T(?<hour>[0-9]{2})(?<minute>[0-9]{2})(?<second>[0-9]{2})?)"
        + @"([.,:](?<fraction>[0-9]+))? ?(?<half>[ap]\.?m\.?)? ?" + Zone + @"( ?(?<late>[0-9]{4}))?( \([a-z ]+\)| utc)?$",
        Options)]
    private static partial Regex Time();

    [GeneratedRegex(
        "^(" + Year + @"([-/.](?<month>[0-9]{1,2})[-/.](?<day>[0-9]{1,2})|(?<month>[0-9]{2})(?<day>[0-9]{2})"
        + "|([-/]|-?m)(?<month>[0-9]{1,2})|[- /]?q(?<quarter>[1-4])|-?w(?<week>[0-9]{1,2})"
        + "|[- /]?" + Name + "([- /]" + Day + ")?|年(?<month>[0-9]{1,2})月((?<day>[0-9]{1,2})日)?)"
        + "|(?<first>[0-9]{1,2})(/(?<second>[0-9]{1,2})/|-(?<second>[0-9]{1,2})-)(?<year>[0-9]{4})"
        + "|(?<first>[0-9]{1,2})/(?<second>[0-9]{1,2})/(?<year>[0-9]{2})"
        + "|(?<first>[0-9]{1,2})-(?<second>[0-9]{1,2})-(?<year>[0-9]{2})"
        + @"|(?<first>[0-9]{1,2})\. ?(?<second>[0-9]{1,2})\. ?(?<year>[0-9]{4})\.?"
        + "|" + Day + @"(\. | of |[- /.])?" + Name + "(, |[- /])?" + AnyYear
        + "|" + Name + "([- /] ?" + Day + "(, ?|[- /])" + AnyYear + "|(, |[- /])?" + Year + "|(-| ?')(?<year>[0-9]{2}))"
        + "|((?<month>[0-9]{1,2})[-/]|q(?<quarter>[1-4])[- /]?)" + Year + ")$",
        Options)]
    private static partial Regex Date();
}
