using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>A number with its unit, read with either decimal mark. A reading that does not fit is NaN.</summary>
/// <param name="Multiplier">A letter such as the K of $100K, which the values already include.</param>
internal readonly record struct Quantity(double WithPoint, double WithComma, string Unit = Units.None, string? Multiplier = null)
{
    public static Quantity Nothing => new(double.NaN, double.NaN);

    /// <summary>Whether the cell could as well be a code, so that the rest of its column decides.</summary>
    public bool IsUnsure { get; init; }

    public bool Exists => !double.IsNaN(WithPoint) || !double.IsNaN(WithComma);

    public double In(Spelling spelling) => spelling == Spelling.DecimalComma ? WithComma : WithPoint;
}

/// <summary>Numbers with a currency, a percent sign, a unit, a multiplier or accounting brackets; and times of day.</summary>
internal static partial class QuantityText
{
    private const int LongestQuantity = 48;

    public static Quantity Plain(ReadOnlySpan<char> cell)
    {
        double withPoint = NumberText.Parse(cell, '.');
        return new(withPoint, cell.ContainsAny('.', ',') ? NumberText.Parse(cell, ',') : withPoint);
    }

    public static Quantity Parse(string cell)
    {
        Quantity plain = Plain(cell);
        if (plain.Exists || cell.Length > LongestQuantity)
        {
            return plain;
        }

        if (!cell.AsSpan().ContainsAnyInRange('0', '9'))
        {
            // Accounting formats show zero as a currency sign and a dash.
            string sign = cell.Trim('-', ' ');
            bool isZero = sign.Length == 1 && cell.AsSpan().Count('-') == 1 && Units.IsCurrency(sign);
            return isZero ? new(0, 0, sign) : Quantity.Nothing;
        }

        double hours = ClockText.ParseHours(cell);
        return double.IsNaN(hours) ? WithUnit(cell) : new(hours, hours, Units.Clock);
    }

    public static bool HasKnownUnit(ReadOnlySpan<char> cell) =>
        Parse(cell.ToString()) is { Exists: true } quantity && (quantity.Unit == Units.None || Units.IsKnown(quantity.Unit));

    private static Quantity WithUnit(string cell)
    {
        Match match = Shape().Match(cell);
        if (!match.Success || match.Groups["open"].Captures.Count != match.Groups["close"].Captures.Count)
        {
            return Quantity.Nothing;
        }

        string before = match.Groups["before"].Value;
        string after = match.Groups["after"].Value;
        bool isApart = match.Groups["gap"].Length > 0;
        int negations = match.Groups["minus"].Captures.Count + match.Groups["open"].Captures.Count;
        if (negations > 1 || (before.Length > 0 && !CanLead(before, match.Groups["lead"].Length > 0)))
        {
            return Quantity.Nothing;
        }

        (string? multiplier, int power) = TakeMultiplier(ref after, before, isApart);
        if (after.Length > 0 && !Units.IsKnown(after) && !(isApart && CanFollow(after)))
        {
            return Quantity.Nothing;
        }

        string digits = Ungrouped(match.Groups["number"].Value, before);
        Quantity size = Plain($"{(negations == 1 ? "-" : "")}{digits}{(power > 0 ? $"e{power}" : "")}");
        return size with { Unit = $"{before} {after}".Trim(), Multiplier = multiplier };
    }

    private static bool CanLead(string unit, bool isApart) =>
        unit == Units.Percent || Units.IsCurrency(unit) || (isApart && unit.Length > 1 && Units.IsKnown(unit));

    // 12 B is a code, and 12 Jan a date.
    private static bool CanFollow(string words) => (words.Length > 1 || words is "K" or "C" or "F") && DateForms.MonthNumber(words) == 0;

    private static (string? Text, int Power) TakeMultiplier(ref string after, string before, bool isApart)
    {
        Match match = Multiplier().Match(after);
        string word = match.Groups["word"].Value;
        string rest = after[match.Length..].TrimStart();
        bool isMoney = Units.IsCurrency(before) || Units.IsCurrency(rest);

        // Without a currency, 5m is in metres and 300 K in kelvins.
        if (!match.Success || (!isMoney && (word is "m" or "b" || (isApart && word is "K" or "B") || word is "mm" or "MM")))
        {
            return (null, 0);
        }

        after = rest;
        return (word, char.ToUpperInvariant(word[0]) switch { 'K' or 'T' => 3, 'L' => 5, 'M' => 6, 'C' => 7, _ => 9 });
    }

    // Rupees are grouped as 12,34,567.
    private static string Ungrouped(string number, string currency) =>
        currency.Length > 0 && IndianGroups().IsMatch(number) ? number.Replace(",", "", StringComparison.Ordinal) : number;

    [GeneratedRegex(
        @"^(?<open>\()?\s*((?<minus>[-\u2212])|\+)?((?<before>[A-Z]{0,3}\p{Sc}|%|\p{L}{2,4}\.?)(?<lead>\s*))?"
        + @"(?<open>\()?(?<minus>[-\u2212])?(?<number>[.,]?[0-9]([0-9.,'\u2019\u2009\u202F ]*[0-9])?)(?<close>\))?(?<minus>-(?=$))?"
        + @"((?<gap>\s*)(?<after>[\p{L}\p{Sc}%‰°℃℉""/][\p{L}\p{Sc}/.²³ ]{0,23}?[23]?))?\s*(?<close>\))?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Shape();

    [GeneratedRegex(
        @"^(?<word>[kKmMbB]|MM|mm|(?i:mn|mio|bn|thousand|million|billion|lakhs?|lacs?|crores?|cr))\.?(?![\p{L}/0-9²³])",
        RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant)]
    private static partial Regex Multiplier();

    [GeneratedRegex(@"^[0-9]{1,2}(,[0-9]{2})+,[0-9]{3}(\.[0-9]+)?$")]
    private static partial Regex IndianGroups();
}
