using System.Globalization;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>A cell to write into a workbook. It stays text unless a number or a date holds all that the text says.</summary>
internal readonly record struct TypedCell(string Text, double? Number = null, DateTime? Date = null)
{
    // A spreadsheet keeps no more, and would change the end of a long code.
    private const double LargestExactWhole = 1e15;

    public static TypedCell Of(OutputColumn column, string text)
    {
        if (XlsxText.Escape(text).Length > XlsxText.LongestCell)
        {
            throw new InputException($"{CellText.Quote(text)} in column {CellText.Quote(column.Name)} is longer than the "
                + $"{XlsxText.LongestCell:N0} characters that a workbook's cell holds. Write a .csv file instead.");
        }

        if (column.Spelling is not Spelling spelling)
        {
            double plain = column.MayHoldNumbers ? NumberText.Parse(text, '.') : double.NaN;
            bool isExact = Math.Abs(plain) < LargestExactWhole && NumberText.Format(plain, Spelling.DecimalPoint) == text;
            return new(text, isExact ? plain : null);
        }

        if (spelling.IsDate())
        {
            string[] forms = ["yyyy-MM-dd", "yyyy-MM-dd HH:mm:ss"];
            bool isDate = DateTime.TryParseExact(text, forms, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime date);
            return new(text, Date: isDate && date.Year > 1904 ? date : null);
        }

        double number = spelling.Read(text.Trim());
        bool hasLeadingZero = text is ['0', >= '0' and <= '9', ..];
        return new(text, Math.Abs(number) < LargestExactWhole && !hasLeadingZero ? number : null);
    }
}
