namespace LabelEfficient.ML;

internal static class Durations
{
    /// <summary>Clients speak to each silo once a second, so less than this would take a live one for gone.</summary>
    public static TimeSpan Check(TimeSpan value, string name) => value >= TimeSpan.FromSeconds(2) && value <= TimeSpan.FromDays(30)
        ? value
        : throw new ArgumentOutOfRangeException(name, value, "The time must be from 2 seconds to 30 days.");
}
