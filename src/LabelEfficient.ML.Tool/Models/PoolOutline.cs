using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>Where the pool's rows lie, by which to know a row unlike any. A model stores this, so the names here are a format.</summary>
internal sealed record PoolOutline
{
    public const string LeverageName = "Leverage";

    // A new row like the others is past the pool's extremes now and then, but seldom by this share of their range.
    private const double Margin = 0.1;

    /// <summary>The least and the greatest value of each column of numbers or dates.</summary>
    public required Dictionary<string, double[]> Ranges { get; init; }

    /// <summary>The categories, by column, of which no row had a label.</summary>
    public required Dictionary<string, string[]> Unlabelled { get; init; }

    /// <summary>In version 2 alone: an ML.NET model that adds each row's leverage among the numbers.</summary>
    public byte[]? LeverageStep { get; init; }

    public double MostLeverage { get; init; }

    public static PoolOutline Of(Pool pool, IEnumerable<FitWarning> warnings)
    {
        HashSet<string> uncovered = [.. warnings.Where(one => one.Kind == FitWarningKind.UncoveredRows).SelectMany(one => one.Columns)];
        return new PoolOutline
        {
            Ranges = pool.Readers.Where(reader => reader.Column.Kind != ColumnKind.Text).ToDictionary(one => one.Column.Name, RangeOf),
            Unlabelled = pool.Layout.Features.Where(feature => feature.Category is not null && uncovered.Contains(feature.Name))
                .GroupBy(feature => feature.Column.Name, feature => feature.Category!)
                .ToDictionary(column => column.Key, column => column.ToArray()),
        };

        double[] RangeOf(ColumnReader reader)
        {
            Tally tally = pool.Profile[reader.Index][reader.Spelling];
            return [tally.Min, tally.Max];
        }
    }

    // A row outside the pool has ℓ/(1 - ℓ) where it would have had ℓ within it. One odd row of the pool must not excuse every other.
    public bool IsFar(float leverage) => leverage / (1 + leverage) > Math.Min(0.9, (1 + Margin) * MostLeverage);

    /// <summary>How the row is unlike the pool's; empty if it is not.</summary>
    public string Oddity(Row row, IReadOnlyList<ColumnReader> readers, bool isFar)
    {
        string[] reasons = [.. readers.Select(reader => Oddity(row, reader)).OfType<string>()];
        return reasons.Length > 0 ? Printable.Listed(reasons, most: 3) : isFar ? "unusual combination of numbers" : "";
    }

    public bool IsUnlabelled(ColumnReader reader, int category) =>
        category >= 0 && Unlabelled.GetValueOrDefault(reader.Column.Name)?.Contains(reader.Column.Categories[category]) == true;

    private string? Oddity(Row row, ColumnReader reader)
    {
        string name = reader.Column.Name;
        if (Ranges.GetValueOrDefault(name) is [double least, double greatest])
        {
            double value = reader.Value(row), margin = Margin * (greatest - least);
            return value < least - margin ? $"low {name}" : value > greatest + margin ? $"high {name}" : null;
        }

        int category = reader.Category(row[reader.Index]);
        return category == CategoryIndex.Unseen ? $"new {name}" : IsUnlabelled(reader, category) ? $"unlabelled {name}" : null;
    }
}
