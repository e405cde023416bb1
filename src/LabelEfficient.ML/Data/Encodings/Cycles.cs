using System.Globalization;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>A feature that repeats with the calendar. The tool's sidecar stores these names.</summary>
internal enum Cycle
{
    DaySine,
    DayCosine,
    WeekSine,
    WeekCosine,
    Weekend,
    YearSine,
    YearCosine,
}

/// <summary>What a column of times holds.</summary>
internal enum TimeUnit
{
    /// <summary>A DateTime, whose default value is a blank, as ML.NET's loaders have it.</summary>
    Date,
    TimeSpan,
    Hours,
}

/// <summary>A time's place in the day, the week and the year. Times are in ticks, which count from a Monday, 1 January.</summary>
internal static class Cycles
{
    private const long Day = TimeSpan.TicksPerDay, Week = 7 * Day, Saturday = 5 * Day;

    // The Gregorian mean, 365.2425 days.
    private const long Year = 31_556_952 * TimeSpan.TicksPerSecond;

    /// <summary>Those that the times go through, more finely than the cycle itself: monthly dates have no weekday to speak of.</summary>
    /// <param name="some">Any of the times.</param>
    /// <param name="span">From the first of them all to the last.</param>
    public static Cycle[] Of(IEnumerable<double> some, double span)
    {
        double[] times = [.. some.Where(double.IsFinite).Distinct().Order()];
        double finest = times.Zip(times.Skip(1), (time, next) => next - time).DefaultIfEmpty(double.MaxValue).Min();
        bool Varies(Cycle cycle) =>
            times[^1] - times[0] < Period(cycle) || times.Any(time => Math.Abs(cycle.At(time) - cycle.At(times[0])) > 1e-6);
        return [.. Enum.GetValues<Cycle>().Where(cycle => span >= Period(cycle) && 2 * finest <= Period(cycle) && Varies(cycle))];
    }

    /// <summary>For times with no date. Over less than half a day, the hour itself says all that its waves would.</summary>
    public static Cycle[] OfClock(IEnumerable<double> someHours, double firstHour, double lastHour) =>
        firstHour >= 0 && lastHour <= 24 && lastHour - firstHour > 12 ? Of(someHours.Select(FromHours), Day) : [];

    public static double FromHours(double hours) => hours * TimeSpan.TicksPerHour;

    public static string NameFor(this Cycle cycle, string column) => $"{column} ({cycle switch
    {
        Cycle.DaySine => "daily sine",
        Cycle.DayCosine => "daily cosine",
        Cycle.WeekSine => "weekly sine",
        Cycle.WeekCosine => "weekly cosine",
        Cycle.Weekend => "weekend",
        Cycle.YearSine => "yearly sine",
        _ => "yearly cosine",
    }})";

    public static string PeriodName(Cycle cycle) => Period(cycle) switch { Day => "day", Week => "week", _ => "year" };

    /// <summary>0 for a blank, which is NaN. <see cref="AddTo"/> does the same arithmetic.</summary>
    public static float At(this Cycle cycle, double ticks)
    {
        double into = ticks % Period(cycle), angle = 2 * Math.PI * into / Period(cycle);
        return double.IsNaN(ticks) ? 0 : cycle == Cycle.Weekend ? (into >= Saturday ? 1 : 0)
            : (float)(IsSine(cycle) ? Math.Sin(angle) : Math.Cos(angle));
    }

    /// <summary>Returns a column of Single for each cycle, given the one from <see cref="AddTicks"/>.</summary>
    public static string[] AddTo(IReadOnlyList<Cycle> cycles, StockSteps steps, string column, string ticks)
    {
        string Add(Cycle cycle) => steps.Expression(cycle.NameFor(column), $"t => isna(t) ? float(0) : float({Formula(cycle)})", ticks);
        return [.. cycles.Select(Add)];
    }

    /// <summary>Returns a column of Double, with NaN for a blank.</summary>
    public static string AddTicks(StockSteps steps, string column, TimeUnit unit)
    {
        string number =
            steps.Add($"{column} (as a number)", name => steps.Ml.Transforms.Conversion.ConvertType(name, column, DataKind.Double));
        string toTicks = unit == TimeUnit.Date ? "t => t == 0 ? na(t) : t" : $"t => t * {Literal(TimeSpan.TicksPerHour)}";
        return unit == TimeUnit.TimeSpan ? number : steps.Expression($"{column} (ticks)", toTicks, number);
    }

    private static string Formula(Cycle cycle) => cycle == Cycle.Weekend
        ? $"t % {Literal(Week)} >= {Literal(Saturday)} ? 1 : 0"
        : $"{(IsSine(cycle) ? "sin" : "cos")}(2 * pi() * (t % {Literal(Period(cycle))}) / {Literal(Period(cycle))})";

    private static string Literal(long ticks) => ticks.ToString(CultureInfo.InvariantCulture);

    private static bool IsSine(Cycle cycle) => cycle is Cycle.DaySine or Cycle.WeekSine or Cycle.YearSine;

    private static long Period(Cycle cycle) => cycle <= Cycle.DayCosine ? Day : cycle <= Cycle.Weekend ? Week : Year;
}
