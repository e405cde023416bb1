using System.Globalization;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>Numbers as people write them. .NET accepts a group separator anywhere, and would read 1,5 as 15.</summary>
internal static class NumberText
{
    private const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
    private const string GroupSeparators = ".,' \u00A0\u2009\u202F\u2019";
    private const char TypographicMinus = '\u2212';
    private const int LongestNumber = 128;

    /// <summary>The finite number in the cell, or NaN.</summary>
    public static double Parse(ReadOnlySpan<char> cell, char decimalMark)
    {
        if (cell.IsEmpty || cell.Length > LongestNumber || !(char.IsAsciiDigit(cell[^1]) || cell[^1] == decimalMark))
        {
            return double.NaN;
        }

        double value = decimalMark == '.' ? ParsePlain(cell) : double.NaN;
        return double.IsNaN(value) ? ParseLocal(cell, decimalMark) : value;
    }

    public static bool IsNumber(ReadOnlySpan<char> cell) => !double.IsNaN(Parse(cell, '.')) || !double.IsNaN(Parse(cell, ','));

    public static string Format<T>(T value, Spelling spelling)
        where T : IFormattable
    {
        string text = value.ToString("R", CultureInfo.InvariantCulture);
        return spelling == Spelling.DecimalComma ? text.Replace('.', ',') : text;
    }

    private static double ParsePlain(ReadOnlySpan<char> text) =>
        double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : double.NaN;

    private static double ParseLocal(ReadOnlySpan<char> cell, char decimalMark)
    {
        int start = cell[0] is '-' or '+' or TypographicMinus ? 1 : 0;
        int wholeLength = cell[start..].IndexOfAny(decimalMark, 'e', 'E');
        int end = wholeLength < 0 ? cell.Length : start + wholeLength;
        if (!IsWellGrouped(cell[start..end]))
        {
            return double.NaN;
        }

        Span<char> plain = stackalloc char[cell.Length];
        int length = 0;
        for (int i = 0; i < cell.Length; i++)
        {
            char c = cell[i];
            if (i < start || i >= end || char.IsAsciiDigit(c))
            {
                if (c == '.' && decimalMark != '.')
                {
                    return double.NaN;
                }

                plain[length++] = c == decimalMark ? '.' : c == TypographicMinus ? '-' : c;
            }
        }

        return ParsePlain(plain[..length]);
    }

    private static bool IsWellGrouped(ReadOnlySpan<char> whole)
    {
        int first = whole.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
        {
            return true;
        }

        char separator = whole[first];
        if (first is 0 or > 3 || whole[0] == '0' || (whole.Length - first) % 4 != 0 || !GroupSeparators.Contains(separator))
        {
            return false;
        }

        for (int i = first; i < whole.Length; i += 4)
        {
            if (whole[i] != separator || whole.Slice(i + 1, 3).ContainsAnyExceptInRange('0', '9'))
            {
                return false;
            }
        }

        return true;
    }
}
