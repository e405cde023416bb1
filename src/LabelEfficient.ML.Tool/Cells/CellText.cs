using System.Buffers;
using System.Text;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>What any cell's text can mean, whatever its column holds.</summary>
internal static class CellText
{
    /// <summary>Put before a cell that a spreadsheet would run as a formula.</summary>
    public const char FormulaEscape = '\'';

    // Follows a workbook's error value, so that even #N/A is never taken for a blank.
    private const string ErrorSuffix = " (error cell)";

    private static readonly SearchValues<char> FormulaStarts = SearchValues.Create("=+-@");
    private static readonly SearchValues<char> DigitsAndSpace = SearchValues.Create("0123456789 ");

    public static string Error(string value) => value + ErrorSuffix;

    public static bool IsError(string cell) => cell.EndsWith(ErrorSuffix, StringComparison.Ordinal);

    /// <summary>Whether a spreadsheet could run the cell. It cannot run -5%, a dash or a telephone number.</summary>
    public static bool CouldRun(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if (!StartsLikeFormula(cell))
        {
            return false;
        }

        ReadOnlySpan<char> rest = cell[1..];
        bool isInert = !rest.ContainsAnyExcept(DigitsAndSpace) || !rest.ContainsAnyExcept('-') || QuantityText.HasKnownUnit(cell);
        return cell[0] is '=' or '@' || !isInert;
    }

    /// <summary>The cell without padding or our own escape, and with one spelling of its accents, spaces and line breaks.</summary>
    public static string Clean(string cell)
    {
        ReadOnlySpan<char> text = cell;
        while (!text.IsEmpty && IsPadding(text[0]))
        {
            text = text[1..];
        }

        while (!text.IsEmpty && IsPadding(text[^1]))
        {
            text = text[..^1];
        }

        if (text is [FormulaEscape, .. var escaped] && StartsLikeFormula(escaped))
        {
            text = escaped;
        }

        cell = text.Length == cell.Length ? cell : text.ToString();
        if (Ascii.IsValid(cell) && !cell.Contains('\r'))
        {
            return cell;
        }

        // Normalize throws on U+FFFE.
        return cell.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\u00A0', ' ').Replace('\uFFFE', '\uFFFD').Normalize();
    }

    public static bool IsBlank(ReadOnlySpan<byte> utf8) =>
        utf8.IsEmpty || (utf8[0] is <= (byte)' ' or > (byte)'~' && Clean(Encoding.UTF8.GetString(utf8)).Length == 0);

    /// <summary>True or false in any case, and in the languages into which spreadsheets translate them.</summary>
    public static bool? Truth(string cell) => cell.ToUpperInvariant() switch
    {
        "TRUE" or "WAHR" or "VRAI" or "VERDADERO" or "VERDADEIRO" or "VERO" or "WAAR" => true,
        "SANT" or "SAND" or "SANN" or "TOSI" or "PRAWDA" or "ИСТИНА" => true,
        "FALSE" or "FALSCH" or "FAUX" or "FALSO" or "ONWAAR" or "FALSKT" or "FALSK" or "USANN" or "EPÄTOSI" or "FAŁSZ" or "ЛОЖЬ" => false,
        _ => null,
    };

    public static string WithoutSpace(string text) => string.Concat(text.Where(c => !char.IsWhiteSpace(c)));

    /// <summary>The cell in quotes, cut to a length that suits a message.</summary>
    public static string Quote(ReadOnlySpan<char> cell) => cell.Length <= 60 ? $"'{cell}'" : $"'{cell[..57]}...'";

    private static bool IsPadding(char c) => char.IsWhiteSpace(c) || c is '\0' or '\uFEFF' or '\u200B';

    private static bool StartsLikeFormula(ReadOnlySpan<char> cell) =>
        !cell.IsEmpty && FormulaStarts.Contains(cell[0]) && !NumberText.IsNumber(cell);
}
