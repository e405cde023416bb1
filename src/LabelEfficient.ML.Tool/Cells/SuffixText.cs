using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>Numbers that end in a word which is not built in: a unit in any script, or one of the user's scale words.</summary>
internal static partial class SuffixText
{
    private const int LongestQuantity = 48;

    /// <summary>A cell such as 78.07平米. Its suffix is a unit only if the rest of the column shares it.</summary>
    public static Quantity WithAnyUnit(string cell) =>
        Split(cell) is (Quantity number, string suffix) && Unit().IsMatch(suffix) && !(Ascii.IsValid(suffix) && IsCode(suffix))
            ? number with { Unit = $"{number.Unit} {suffix}".Trim(), IsUnsure = true }
            : Quantity.Nothing;

    /// <summary>A cell such as Rp 976 Juta or 1億2000万円, multiplied out.</summary>
    public static Quantity Scaled(string cell, IReadOnlyDictionary<string, double> scales)
    {
        if (Split(cell) is not (Quantity number, string suffix)
            || scales.Keys.Where(word => StartsWithWord(suffix, word)).MaxBy(word => word.Length) is not string scale)
        {
            return Quantity.Nothing;
        }

        string rest = suffix[scale.Length..].TrimStart('.').TrimStart();
        Quantity tail = rest is [>= '0' and <= '9', ..] ? Tail(rest, scales)
            : rest.Length == 0 ? new(0, 0)
            : Unit().IsMatch(rest) ? new(0, 0, rest) { IsUnsure = !Units.IsKnown(rest) }
            : Quantity.Nothing;
        (double withPoint, double withComma) = (Sum(number.WithPoint, tail.WithPoint), Sum(number.WithComma, tail.WithComma));
        return new(withPoint, withComma, $"{number.Unit} {tail.Unit}".Trim(), scale) { IsUnsure = tail.IsUnsure };

        // Fifteen digits make 2.01 million exactly 2,010,000.
        double Sum(double head, double more) => more < scales[scale]
            ? double.Parse(((head * scales[scale]) + double.CopySign(more, head)).ToString("G15", Invariant), Invariant)
            : double.NaN;
    }

    /// <summary>Whether these scale words would take a word out of the unit.</summary>
    public static bool HasScale(string unit, IReadOnlyDictionary<string, double> scales) =>
        unit.Split(' ').Any(part => scales.Keys.Any(word => StartsWithWord(part, word)));

    public static bool IsWord(string text) => text.Length > 0 && text.All(IsInWord);

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    private static Quantity Tail(string text, IReadOnlyDictionary<string, double> scales) =>
        Scaled(text, scales) is { Exists: true } scaled ? scaled
        : QuantityText.Parse(text) is { Exists: true } plain ? plain
        : WithAnyUnit(text);

    // The first number, with any currency before it, and all that follows.
    private static (Quantity Number, string Suffix)? Split(string cell)
    {
        Match match = cell.Length > LongestQuantity ? Match.Empty : Head().Match(cell);
        return match.Success && QuantityText.Parse(match.Value) is { Exists: true } number
            ? (number, cell[match.Length..].TrimStart())
            : null;
    }

    // Scripts without capitals are mostly written without spaces too, so that 万円 is two words.
    private static bool StartsWithWord(string text, string word) =>
        text.StartsWith(word, StringComparison.OrdinalIgnoreCase)
        && (text.Length == word.Length || !IsInWord(text[word.Length]) || char.GetUnicodeCategory(word[^1]) == UnicodeCategory.OtherLetter);

    private static bool IsInWord(char c) =>
        char.IsLetter(c) || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    // Such as 12a, 4WD, 3rd and 12Jan.
    private static bool IsCode(string suffix) =>
        suffix.Length == 1 || !suffix.Any(char.IsLower) || suffix is "st" or "nd" or "rd" or "th" || DateForms.MonthNumber(suffix) != 0;

    [GeneratedRegex(@"^[^0-9]*[0-9]([0-9.,'\u2019\u2009\u202F ]*[0-9])?")]
    private static partial Regex Head();

    // U+3300 to U+33FF are units in one character, such as ㎡.
    [GeneratedRegex(@"^[\p{L}\p{Sc}\u3300-\u33FF/][\p{L}\p{M}\p{Sc}\u3300-\u33FF/.²³ ]{0,23}[23]?$")]
    private static partial Regex Unit();
}
