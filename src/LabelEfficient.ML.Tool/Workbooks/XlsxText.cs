using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>Text and cell references as an .xlsx file spells them.</summary>
internal static partial class XlsxText
{
    public const int LongestCell = 32_767;

    /// <summary>Spells the characters that XML cannot hold as _xHHHH_, and guards text that already looks like that.</summary>
    public static string Escape(string text) => NeedsEscape().Replace(text, match => $"_x{(int)match.Value[0]:X4}_");

    /// <summary>Reads a shared or inline string, and leaves the reader on its end. Phonetic guides are no part of the text.</summary>
    public static string ReadString(XmlReader reader)
    {
        string text = "";
        int depth = reader.Depth;
        bool isPhonetic = false;
        for (bool isOpen = !reader.IsEmptyElement; isOpen && reader.Read(); isOpen = reader.Depth > depth)
        {
            if (reader.NodeType == XmlNodeType.Element && reader.Depth == depth + 1)
            {
                isPhonetic = reader.LocalName == "rPh";
            }

            text += reader is { NodeType: XmlNodeType.Element, LocalName: "t" } && !isPhonetic ? reader.ReadString() : "";
        }

        return Unescape(text);
    }

    public static string Unescape(string text) => Escaped().Replace(text, match =>
    {
        char character = (char)int.Parse(match.ValueSpan[2..^1], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
        return char.IsSurrogate(character) ? match.Value : character.ToString();
    });

    /// <summary>A for 0, and AA for 26.</summary>
    public static string ColumnLetters(int column) => (column < 26 ? "" : ColumnLetters((column / 26) - 1)) + (char)('A' + (column % 26));

    /// <summary>The 0-based column of a reference such as C12.</summary>
    public static int ColumnOf(string reference)
    {
        int number = 0;
        for (int i = 0; i < reference.Length && char.IsAsciiLetterUpper(reference[i]); i++)
        {
            number = checked((26 * number) + reference[i] - 'A' + 1);
        }

        return number is >= 1 and <= Workbook.MostColumns ? number - 1 : throw new FormatException($"{reference} is not a cell.");
    }

    [GeneratedRegex(@"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0B-\x1F\uFFFE\uFFFF]")]
    private static partial Regex NeedsEscape();

    [GeneratedRegex("_x[0-9A-Fa-f]{4}_")]
    private static partial Regex Escaped();
}
