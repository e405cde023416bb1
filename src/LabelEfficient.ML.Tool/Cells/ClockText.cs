using System.Globalization;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>Times of day and durations: 8:25, 20:25:30.5, 20.25.30, 8:25 PM and 8pm.</summary>
internal static partial class ClockText
{
    public static double ParseHours(string cell) => ParseSeconds(cell) / 3600;

    /// <summary>The seconds since midnight, or NaN.</summary>
    public static double ParseSeconds(string cell)
    {
        Match match = Clock().Match(WithPoints().IsMatch(cell) ? cell.Replace('.', ':') : cell);
        Group half = match.Groups["half"];
        if (!match.Success || !(half.Success || match.Groups["minute"].Success))
        {
            return double.NaN;
        }

        double hour = Part("hour");
        if (half.Success)
        {
            hour = hour > 12 ? double.NaN : (hour % 12) + (half.Value is "p" or "P" ? 12 : 0);
        }

        return (3600 * hour) + (60 * Part("minute")) + Part("second");

        double Part(string name) =>
            match.Groups[name] is { Success: true } part ? double.Parse(part.Value.Replace(',', '.'), CultureInfo.InvariantCulture) : 0;
    }

    [GeneratedRegex(@"^([01][0-9]|2[0-3])\.[0-9]{2}\.[0-9]{2}$")]
    private static partial Regex WithPoints();

    [GeneratedRegex(
        @"^(?<hour>[0-9]{1,3})(:(?<minute>[0-5][0-9])(:(?<second>[0-5][0-9]([.,][0-9]+)?))?)?( ?(?<half>[apAP])\.?[mM]\.?)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Clock();
}
