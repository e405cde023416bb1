using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>What a column's name suggests. A name never decides alone.</summary>
internal static partial class ColumnNames
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    public static bool IsIdentifier(string name) => Identifier().IsMatch(name);

    /// <summary>What R, SAS, Stata, SQL and spreadsheets call the numbers of the rows.</summary>
    public static bool IsRowNumber(string name) => RowNumber().IsMatch(name);

    /// <summary>SAS numbers its rows under this name, but an observed value may have it too.</summary>
    public static bool IsObservation(string name) => name.Equals("obs", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether counting from 1 under this name is more likely a trend than a row's number.</summary>
    public static bool IsTimeOrVariable(string name) => name == "x" || TimeOrVariable().IsMatch(name);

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
