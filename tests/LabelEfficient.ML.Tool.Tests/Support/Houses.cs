using System.Globalization;

namespace LabelEfficient.ML.Tool.Tests.Support;

/// <summary>A made-up pool with every kind of column, and prices from a known formula.</summary>
public static class Houses
{
    public const double PerDay = 3;
    public const double PerArea = 20;
    public const double PerRoom = 500;
    public const double PerMeterStep = 2;

    public static readonly (string Name, double Premium)[] Cities = [("Köln", 0), ("Paris, 16e", 9000), ("New York", 4000), ("", -1500)];

    public static Table Make(double noise = 300, int count = 400)
    {
        var random = new Random(7);
        return new Table(["id", "sold", "city", "area", "rooms", "meter", "price"], [.. Enumerable.Range(0, count).Select(i =>
        {
            (int day, double area, int rooms, int meter) = (i == 0 ? 0 : random.Next(700), random.Next(2000, 300_000) / 100.0, random.Next(1, 7), i == 0 ? 0 : random.Next(1000));
            (string city, double premium) = Cities[Math.Max(0, random.Next(-2, 4))];
            double price = 10_000 + (PerDay * day) + premium + (PerArea * area) + (PerRoom * rooms) + (PerMeterStep * meter) + (noise * (random.NextDouble() - 0.5));

            // A float cannot tell any two of these meter readings apart.
            return new[] { $"H{i}", Date(new DateTime(2023, 1, 15).AddDays(day), "yyyy-MM-dd"), city, Table.Text(area), $"{rooms}", $"{1_700_000_000_000L + meter}", Table.Text(Math.Round(price, 2)) };
        })]);
    }

    /// <summary>Prices that bend with the area, and an old model's estimate of them.</summary>
    public static Table Curved(int count = 3000)
    {
        var random = new Random(11);
        return new Table(["area", "age", "old", "price"], [.. Enumerable.Range(0, count).Select(_ =>
        {
            double area = Math.Round(300 * random.NextDouble(), 2), age = random.Next(80);
            double price = (area * area / 50) + (150 * Math.Sin(age / 6)) + (20 * random.NextDouble());
            return new[] { area, age, price + (60 * random.NextDouble()), price }.Select(value => Table.Text(Math.Round(value, 2))).ToArray();
        })]);
    }

    /// <summary>A fit's excess over every price, against MathNet's least squares.</summary>
    public static double Excess(Table pool, Dictionary<string, double> coefficients, params string[] columns)
    {
        double[][] rows = [.. pool.Rows.Select((_, i) => columns.Select(column => pool.Number(i, column)).ToArray())];
        double[] prices = pool.Numbers("price");
        double Loss(double[] fit) => rows.Zip(prices, (row, price) => Math.Pow(price - fit[0] - row.Zip(fit[1..], (x, w) => x * w).Sum(), 2)).Sum();
        double[] best = MathNet.Numerics.LinearRegression.MultipleRegression.QR(rows, prices, intercept: true);
        return (Loss([coefficients["(intercept)"], .. columns.Select(column => coefficients[column])]) / Loss(best)) - 1;
    }

    public static Table WithDates(this Table table, string format) => table.Respelled(cell => Date(DateTime.Parse(cell, CultureInfo.InvariantCulture), format), "sold");

    public static Table WithNumbers(this Table table, string format, string decimalMark, string groupMark = "") => table.Respelled(
        cell => double.Parse(cell, CultureInfo.InvariantCulture).ToString(format, new NumberFormatInfo { NumberDecimalSeparator = decimalMark, NumberGroupSeparator = groupMark }),
        "area",
        "price");

    private static string Date(DateTime date, string format) => date.ToString(format, CultureInfo.InvariantCulture);
}
