using System.Globalization;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>Lengths of time in words or letters: 8h 50m, 45 min, 1h30, 2 days 08:50:00, 2.08:50:00 and PT8H50M.</summary>
internal static partial class DurationText
{
    private const int LongestDuration = 64;
    private const double Hour = 3600;
    private const double Day = 24 * Hour;

    private static readonly Dictionary<string, double> SecondsIn = new (double Seconds, string Words)[]
    {
        (7 * Day, "w wk wks week weeks"),
        (Day, "d day days 天 일"),
        (Hour, "h hr hrs hour hours std ч 小时 小時 時間 시간"),
        (60, "m min mins minute minutes мин 分 分钟 分鐘 분"),
        (1, "s sec secs second seconds сек 秒 초"),
        (0.001, "ms"),
    }.SelectMany(unit => unit.Words.Split(' ').Select(word => (word, unit.Seconds))).ToDictionary(StringComparer.OrdinalIgnoreCase);

    public static bool IsUnit(string unit) => SecondsIn.ContainsKey(unit.TrimEnd('.'));

    /// <summary>The hours, or NaN. Only a column of durations may be read so, since 5m is in metres elsewhere.</summary>
    public static double ParseHours(string cell) => cell == "0" ? 0 : Parse(cell).Hours;

    /// <summary>The hours of a cell that can be nothing but a duration, or NaN.</summary>
    public static double ParseUnmistakable(string cell) => Parse(cell) is (double hours, true) ? hours : double.NaN;

    private static (double Hours, bool IsUnmistakable) Parse(string cell)
    {
        if (cell is not [(>= '0' and <= '9') or 'P', _, ..] || cell.Length > LongestDuration)
        {
            return (double.NaN, false);
        }

        bool isIso = cell[0] == 'P';
        Match match = (isIso ? Iso() : Spelled()).Match(cell);
        (CaptureCollection counts, CaptureCollection units) = (match.Groups["count"].Captures, match.Groups["unit"].Captures);
        (double seconds, double lastUnit) = (match.Success ? 0 : double.NaN, double.PositiveInfinity);
        for (int i = 0; i < counts.Count; i++)
        {
            // Each unit is smaller than the one before. The point of 2.08:50:00 follows days.
            double unit = units[i].Value == "." ? Day : SecondsIn.GetValueOrDefault(units[i].Value, double.NaN);
            seconds += unit < lastUnit ? unit * double.Parse(counts[i].Value.Replace(',', '.'), CultureInfo.InvariantCulture) : double.NaN;
            lastUnit = unit;
        }

        (Group clock, Group minutes) = (match.Groups["clock"], match.Groups["minutes"]);
        seconds += !clock.Success ? 0 : lastUnit >= Day ? ClockText.ParseSeconds(clock.Value) : double.NaN;
        seconds += !minutes.Success ? 0 : lastUnit == Hour ? 60 * int.Parse(minutes.Value, CultureInfo.InvariantCulture) : double.NaN;
        return (seconds / Hour, isIso || counts.Count + clock.Captures.Count + minutes.Captures.Count > 1);
    }

    // 1,200 min and 8:50 could each mean two things, and do not match.
    [GeneratedRegex(
        @"^((?<count>[0-9]+)(?<unit>\.)|((?<count>[0-9]+(\.[0-9]+|,[0-9]{1,2})?) ?(?<unit>\p{L}+)\.?,? ?(and )?)*)"
        + @"((?<clock>[0-9]{1,3}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?)|(?<minutes>[0-5][0-9]))?(?<![0-9]\.)$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Spelled();

    // Before the T, an M is a month, which has no fixed length.
    [GeneratedRegex(
        @"^P((?<count>[0-9]+)(?<unit>[WD]))?T((?<count>[0-9]+(\.[0-9]+)?)(?<unit>[HMS]))+$|^P(?<count>[0-9]+)(?<unit>D)$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Iso();
}
