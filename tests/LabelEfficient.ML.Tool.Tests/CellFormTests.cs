using System.Globalization;
using System.Text;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Tests;

public sealed class CellFormTests
{
    [Theory]
    [InlineData("$1,110.00", 1110, "$")]
    [InlineData("-$3.50", -3.5, "$")]
    [InlineData("$-3.50", -3.5, "$")]
    [InlineData("($1,250.00)", -1250, "$")]
    [InlineData("$ (12.50)", -12.5, "$")]
    [InlineData("$ -", 0, "$")]
    [InlineData("(250)", -250, "")]
    [InlineData("250.5-", -250.5, "")]
    [InlineData("US$ 12", 12, "US$")]
    [InlineData("EUR12", 12, "EUR")]
    [InlineData("12 €", 12, "€")]
    [InlineData("Rs. 1,23,456", 123456, "Rs.")]
    [InlineData("4.5 Lakh", 450000, "")]
    [InlineData("$1.1M", 1100000, "$")]
    [InlineData("£2m", 2000000, "£")]
    [InlineData("€3bn", 3e9, "€")]
    [InlineData("12k", 12000, "")]
    [InlineData("12k USD", 12000, "USD")]
    [InlineData("2m", 2, "m")]
    [InlineData("12 m2", 12, "m2")]
    [InlineData("12 m²", 12, "m²")]
    [InlineData("300 K", 300, "K")]
    [InlineData("12kg", 12, "kg")]
    [InlineData("kg 12", 12, "kg")]
    [InlineData("16GB", 16, "GB")]
    [InlineData("-4.5 °C", -4.5, "°C")]
    [InlineData("23.4 km/l", 23.4, "km/l")]
    [InlineData("36 months", 36, "months")]
    [InlineData("1,200 sq. ft.", 1200, "sq. ft.")]
    [InlineData("+5.5 %", 5.5, "%")]
    [InlineData("%15", 15, "%")]
    [InlineData("8:15", 8.25, "h:mm")]
    [InlineData("12:30:00 AM", 0.5, "h:mm")]
    [InlineData("8:45 pm", 20.75, "h:mm")]
    public void A_quantity_is_a_number_and_a_unit(string cell, double value, string unit)
    {
        Quantity quantity = QuantityText.Parse(cell);

        (quantity.WithPoint, quantity.Unit).Should().Be((value, unit));
    }

    [Theory]
    [InlineData("2000PASS")]
    [InlineData("12A")]
    [InlineData("1st")]
    [InlineData("4WD")]
    [InlineData("H12")]
    [InlineData("Room 101")]
    [InlineData("12 Jan")]
    [InlineData("10-20")]
    [InlineData("<5")]
    [InlineData("(5")]
    [InlineData("-(5)")]
    [InlineData("16:9")]
    [InlineData("5 ft 11")]
    public void A_code_is_no_quantity(string cell) => QuantityText.Parse(cell).Exists.Should().BeFalse();

    [Theory]
    [InlineData("2024-01-31 10:30:00", "2024-01-31 10:30")]
    [InlineData("2024-01-31 10:30:00+00", "2024-01-31 10:30")]
    [InlineData("2024-01-31 10:30:00 UTC", "2024-01-31 10:30")]
    [InlineData("2024-01-31 10:30:00.0000000 +01:00", "2024-01-31 09:30")]
    [InlineData("2024-01-31 10:30:00 +0000 UTC", "2024-01-31 10:30")]
    [InlineData("2024-01-31 10:30:00,500", "2024-01-31 10:30:00.5")]
    [InlineData("2024-01-31-10.30.00.000000", "2024-01-31 10:30")]
    [InlineData("20240131T103000Z", "2024-01-31 10:30")]
    [InlineData("20240131103000", "2024-01-31 10:30")]
    [InlineData("20240131", "2024-01-31")]
    [InlineData("31jan2024", "2024-01-31")]
    [InlineData("31jan2024 10:30:00", "2024-01-31 10:30")]
    [InlineData("31JAN24:10:30:00", "2024-01-31 10:30")]
    [InlineData("31-JAN-24 10.30.00.000000 PM", "2024-01-31 22:30")]
    [InlineData("31/Jan/2024:10:30:00 -0700", "2024-01-31 17:30")]
    [InlineData("Wed Jan 31 10:30:00 2024", "2024-01-31 10:30")]
    [InlineData("Wed Jan 31 10:30:00 +0100 2024", "2024-01-31 09:30")]
    [InlineData("Wed Jan  3 10:30:00 EST 2024", "2024-01-03 15:30")]
    [InlineData("Wed Jan 31 2024 12:30:00 GMT-0800 (PST)", "2024-01-31 20:30")]
    [InlineData("Wed, 31 Jan 2024 10:30:00 GMT", "2024-01-31 10:30")]
    [InlineData("Wednesday, January 31st, 2024", "2024-01-31")]
    [InlineData("Jan 31 2024 10:30PM", "2024-01-31 22:30")]
    [InlineData("Sept. 3, 2024", "2024-09-03")]
    [InlineData("2024-Jan-31", "2024-01-31")]
    [InlineData("31-01-35", "1935-01-31")]
    [InlineData("31-Jan-29", "2029-01-31")]
    [InlineData("31-Jan-30", "1930-01-31")]
    [InlineData("2024-07", "2024-07-01")]
    [InlineData("07/2024", "2024-07-01")]
    [InlineData("Jul-24", "2024-07-01")]
    [InlineData("July 2024", "2024-07-01")]
    [InlineData("JUL2024", "2024-07-01")]
    [InlineData("2024 Jul", "2024-07-01")]
    [InlineData("2024m7", "2024-07-01")]
    [InlineData("2024q3", "2024-07-01")]
    [InlineData("Q3 2024", "2024-07-01")]
    [InlineData("2024-W05", "2024-01-29")]
    [InlineData("2024-13", null)]
    [InlineData("20240230", null)]
    [InlineData("Model 2024", null)]
    [InlineData("2024-01-31 25:30:00", null)]
    public void A_date_is_read_as_its_writer_meant_it(string cell, string expected) =>
        Spelling.DayFirst.Read(cell).Should().Be(expected is null ? double.NaN : DateTime.Parse(expected, CultureInfo.InvariantCulture).Ticks);

    [Fact]
    public void The_fast_path_gives_the_bits_that_dotnet_gives()
    {
        var random = new Random(1);
        for (int i = 0; i < 100_000; i++)
        {
            string digits = random.NextInt64((long)Math.Pow(10, random.Next(1, 16))).ToString(CultureInfo.InvariantCulture);
            string text = (i % 2 == 0 ? "-" : "") + digits.Insert(random.Next(digits.Length), i % 5 == 0 ? "" : ".");

            Assert.True(ShortDecimal.TryParse(Encoding.ASCII.GetBytes(text), out double value, out _), text);
            Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), value);

            double full = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30));
            Assert.True(ShortDecimal.TryParse(Encoding.ASCII.GetBytes(Table.Text(full, "e18")), out value, out _));
            Assert.Equal(full, value);
        }

        foreach (string text in new[] { "", "-", ".", "1.", "1.2.3", "1e3", "1.234e5", "1.2345 kg", "1.2345e999", "1234567890123456" })
        {
            ShortDecimal.TryParse(Encoding.ASCII.GetBytes(text), out _, out _).Should().BeFalse();
        }
    }

    [Theory]
    [InlineData("=1+1", true)]
    [InlineData(" =A1", true)]
    [InlineData("-1+1", true)]
    [InlineData("+cmd|x", true)]
    [InlineData("-2 cmd", true)]
    [InlineData("@SUM(A1)", true)]
    [InlineData("-5%", false)]
    [InlineData("-$3.50", false)]
    [InlineData("-", false)]
    [InlineData("+44 20 5550 0000", false)]
    public void Only_text_that_could_run_is_guarded(string cell, bool couldRun) => CellText.CouldRun(cell).Should().Be(couldRun);

    [Theory]
    [InlineData("Number", "5%", "0.05", true)]
    [InlineData("Number", "5%", "6.00%", false)]
    [InlineData("Number", "5.4%", "0.06", false)]
    [InlineData("Number", "$1,200", "1200", true)]
    [InlineData("Number", "(5)", "-5", true)]
    [InlineData("Number", "8:25", "08:25:00 AM", true)]
    [InlineData("Number", "12:00", "0.5", true)]
    [InlineData("Number", "8:25", "8:26", false)]
    [InlineData("Number", "?", "", true)]
    [InlineData("Date", "2023-07", "Jul-23", true)]
    [InlineData("Date", "Nov-23", "23-Nov", true)]
    [InlineData("Date", "Nov-23", "23-Dec", false)]
    [InlineData("Date", "2035-06-15", "6/15/35", true)]
    [InlineData("Text", "5%", "5.00%", true)]
    public void What_a_spreadsheet_does_to_a_quantity_is_no_edit(string kind, string inPool, string inSheet, bool matches)
    {
        Spelling spelling = kind == "Date" ? Spelling.DayFirst : Spelling.DecimalPoint;

        CellComparison.Matches(Enum.Parse<ColumnKind>(kind), spelling, inPool, inSheet).Should().Be(matches);
    }
}
