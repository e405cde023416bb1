using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>What a column's name suggests. A name never decides alone.</summary>
internal static partial class ColumnNames
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    public static bool IsIdentifier(string name) => Identifier().IsMatch(name);

    /// <summary>Such as id_client, "Invoice No" and serialNumber, which version 2 did not know.</summary>
    public static bool IsReference(string name) => Reference().IsMatch(Words(name));

    /// <summary>Such as zipcode, "State FIPS Code" and payment_type.</summary>
    public static bool IsCode(string name) => Code().IsMatch(Words(name));

    /// <summary>What R, SAS, Stata, SQL and spreadsheets call the numbers of the rows.</summary>
    public static bool IsRowNumber(string name) => RowNumber().IsMatch(name);

    /// <summary>SAS numbers its rows under this name, but an observed value may have it too.</summary>
    public static bool IsObservation(string name) => name.Equals("obs", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether counting from 1 under this name is more likely a trend than a row's number.</summary>
    public static bool IsTimeOrVariable(string name) => name == "x" || TimeOrVariable().IsMatch(name);

    private static string Words(string name) => WordBreak().Replace(name, " ").Trim();

    [GeneratedRegex(@"[^\p{L}#]+|(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex WordBreak();

    [GeneratedRegex(
        @"^id |\b(identifier|ssn|isbn|ean|upc|imei|barcode|sku)\b|^(pid|uid|serial|(tele)?phone)$"
        + @"|^(account|application|booking|case|claim|client|contract|customer|employee|invoice|item|listing|loan|member|order|parcel"
        + @"|patient|(tele)?phone|policy|product|record|reference|serial|student|ticket|transaction|user) ?(id|no|nr|number|key|#)$",
        AnyCase)]
    private static partial Regex Reference();

    [GeneratedRegex(
        @"\b(zip|zipcode|postcode|postalcode|pincode|plz|cep|fips|geoid|naics|icd)\b|^(code|codigo|código|cod) "
        + @"|(?<!\bof )\b(code|type|category)$|^(area|country|county|state|region|rate|product|item)code$"
        + @"|^(postal|(census )?tract|district|ward|precinct|borough|county|state|country|region|zone|store|branch|dept|department)$",
        AnyCase)]
    private static partial Regex Code();

    [GeneratedRegex(
        @"^(?i:(.*[-_ .])?(id|uuid|guid)|row|index|key|no\.?|nr\.?|#|unnamed: 0)$|[a-z](Id|ID)$",
        RegexOptions.CultureInvariant)]
    private static partial Regex Identifier();

    [GeneratedRegex(
        @"^(row[-_. ]?(names?|id|no|num|number|index)|_n_?|\.\.\.1|unnamed: 0\.1|__index_level_0__|idx|(s|sl|sr|serial)[-_. ]*no\.?)$",
        AnyCase)]
    private static partial Regex RowNumber();

    [GeneratedRegex(
        @"^(t|x[0-9]+)$|time|date|day|week|month|quarter|year|hour|minute|second|period|trend|step|cycle|epoch|\bage|rank",
        AnyCase)]
    private static partial Regex TimeOrVariable();
}
