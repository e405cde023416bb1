using System.Globalization;
using System.Text.RegularExpressions;
using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>What a cell's format makes of its number.</summary>
internal enum NumberMeaning
{
    Plain,
    Percent,
    Date,
    Time,
}

/// <summary>A workbook stores dates, times and percentages as numbers, which only their formats tell apart.</summary>
internal static partial class NumberFormats
{
    public static readonly DateTime Epoch1900 = new(1899, 12, 30);
    public static readonly DateTime Epoch1904 = new(1904, 1, 1);

    // Spreadsheets count a 29 February 1900, which did not exist.
    private const int FirstDayAfterFalseLeapDay = 61;
    private const int DaysToYear9999 = 2_957_000;

    public static NumberMeaning OfBuiltIn(int id) => id switch
    {
        9 or 10 => NumberMeaning.Percent,
        (>= 18 and <= 21) or 32 or 33 or (>= 45 and <= 47) => NumberMeaning.Time,
        (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 50 and <= 58) => NumberMeaning.Date,
        _ => NumberMeaning.Plain,
    };

    public static NumberMeaning Of(string? code)
    {
        ReadOnlySpan<char> symbols = Literals().Replace(code ?? "", "").ToLowerInvariant();
        return symbols.ContainsAny("yd") ? NumberMeaning.Date
            : symbols.ContainsAny("hs") ? NumberMeaning.Time
            : symbols.Contains('m') ? NumberMeaning.Date
            : symbols.Contains('%') ? NumberMeaning.Percent
            : NumberMeaning.Plain;
    }

    public static WorksheetCell Cell(int column, double number, NumberMeaning meaning, DateTime epoch)
    {
        switch (meaning)
        {
            case NumberMeaning.Date or NumberMeaning.Time when number is >= 0 and < 1:
            case NumberMeaning.Time when number is >= 0 and < 40:
                return new(column, Clock(number));
            case NumberMeaning.Date or NumberMeaning.Time when number is > -600_000 and < DaysToYear9999:
                bool isEarly = epoch == Epoch1900 && number is > 0 and < FirstDayAfterFalseLeapDay;
                return new(column, DateText.Exact(epoch + ToMilliseconds(isEarly ? number + 1 : number)));
            default:
                // A decimal moves the point without making 7.000000000000001 of 0.07.
                bool isPercent = meaning == NumberMeaning.Percent && Math.Abs(number) < 1e15;
                string text = isPercent
                    ? (100 * (decimal)number).ToString("0.############################", CultureInfo.InvariantCulture) + "%"
                    : number.ToString("R", CultureInfo.InvariantCulture);
                return new(column, text, text.Contains('.'));
        }
    }

    public static string Clock(double days)
    {
        TimeSpan time = ToMilliseconds(days);
        return $"{(int)time.TotalHours}:{time:mm\\:ss\\.FFF}".TrimEnd('.');
    }

    private static TimeSpan ToMilliseconds(double days) => new((long)Math.Round(days * 86_400_000) * TimeSpan.TicksPerMillisecond);

    [GeneratedRegex(@"""[^""]*""|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Literals();
}
