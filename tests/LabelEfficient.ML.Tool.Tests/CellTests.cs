using System.Globalization;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Tests;

public sealed class CellTests
{
    private const double No = double.NaN;

    [Theory]
    [InlineData("12", 12, 12)]
    [InlineData("1.5", 1.5, No)]
    [InlineData("1,5", No, 1.5)]
    [InlineData("1,234", 1234, 1.234)]
    [InlineData("0.234", 0.234, No)]
    [InlineData("1,234.5", 1234.5, No)]
    [InlineData("1.234.567,5", No, 1234567.5)]
    [InlineData("1'234.5", 1234.5, No)]
    [InlineData("\u22121 234,5", No, -1234.5)]
    [InlineData("1,5E-3", No, 0.0015)]
    [InlineData("12,34,567", No, No)]
    [InlineData("1,234 567", No, No)]
    [InlineData("1.2.3", No, No)]
    [InlineData("-", No, No)]
    [InlineData("(5)", No, No)]
    [InlineData("0x10", No, No)]
    public void A_number_is_read_only_where_its_marks_make_sense(string cell, double withPoint, double withComma)
    {
        Spelling.DecimalPoint.Read(cell).Should().Be(withPoint);
        Spelling.DecimalComma.Read(cell).Should().Be(withComma);
    }

    [Theory]
    [InlineData("2024-02-03", "2024-02-03", "2024-02-03")]
    [InlineData("2024/2/3 1:05 PM", "2024-02-03 13:05", "2024-02-03 13:05")]
    [InlineData("2024-02-03T01:00:00-05:00", "2024-02-03 06:00", "2024-02-03 06:00")]
    [InlineData("03.02.24", "2024-02-03", "2024-02-03")]
    [InlineData("3/2/24", "2024-02-03", "2024-03-02")]
    [InlineData("13/2/2024", "2024-02-13", null)]
    [InlineData("2/13/24", null, "2024-02-13")]
    [InlineData("03-Feb-24", "2024-02-03", "2024-02-03")]
    [InlineData("February 3, 2024", "2024-02-03", "2024-02-03")]
    [InlineData("1.2.10", null, null)]
    [InlineData("10:30:00", null, null)]
    public void A_date_is_read_only_in_the_orders_that_fit(string cell, string dayFirst, string monthFirst)
    {
        static double Ticks(string date) => date is null ? No : DateTime.Parse(date, CultureInfo.InvariantCulture).Ticks;

        Spelling.DayFirst.Read(cell).Should().Be(Ticks(dayFirst));
        Spelling.MonthFirst.Read(cell).Should().Be(Ticks(monthFirst));
    }

    [Theory]
    [InlineData("Number", "0.50", "0,5", true)]
    [InlineData("Number", "0", "0.00", true)]
    [InlineData("Number", "0.123456789012", "0.123456789", true)]
    [InlineData("Number", "0.2879", "0.29", true)]
    [InlineData("Number", "1700000123456", "1.7E+12", true)]
    [InlineData("Number", "NA", "", true)]
    [InlineData("Number", "55.3", "55", false)]
    [InlineData("Number", "0.23", "0.24", false)]
    [InlineData("Number", "1700000123456", "1700000123457", false)]
    [InlineData("Number", "0", "", false)]
    [InlineData("Number", "", "0", false)]
    [InlineData("Date", "2024-01-15 10:30:45", "1/15/2024 10:30", true)]
    [InlineData("Date", "2024-01-15", "45306", true)]
    [InlineData("Date", "2024-01-15", "45307", false)]
    [InlineData("Date", "2024-01-15", "16.01.2024", false)]
    [InlineData("Text", "true", "TRUE", true)]
    [InlineData("Text", "true", "WAHR", true)]
    [InlineData("Text", "true", "FALSCH", false)]
    [InlineData("Text", "007", "7", true)]
    [InlineData("Text", "1-2", "02-Jan", true)]
    [InlineData("Text", "Łódź", "?ód?", true)]
    [InlineData("Text", "SI1", "SI2", false)]
    public void A_respelled_cell_matches_and_a_changed_one_does_not(string kind, string inPool, string inSheet, bool matches) =>
        CellComparison.Matches(Enum.Parse<ColumnKind>(kind), kind == "Date" ? Spelling.DayFirst : Spelling.DecimalPoint, inPool, inSheet).Should().Be(matches);
}
