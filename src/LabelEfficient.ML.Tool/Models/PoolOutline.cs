using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Models;

/// <summary>Where the pool's rows lie, by which to know a row unlike any. A model stores this, so the names here are a format.</summary>
internal sealed record PoolOutline
{
    public const string LeverageName = "Leverage";

    // A new row like the others is past the pool's extremes now and then, but seldom by this share of their range.
    private const double Margin = 0.1;

    // The leverage step holds their number squared.
    private const int MostNumbersForLeverage = 512;

    /// <summary>The least and the greatest value of each column of numbers or dates.</summary>
    public required Dictionary<string, double[]> Ranges { get; init; }

    /// <summary>The categories, by column, of which no row had a label.</summary>
    public required Dictionary<string, string[]> Unlabelled { get; init; }

    /// <summary>An ML.NET model that adds each row's leverage among the numbers. Null if they are none, or too many.</summary>
    public byte[]? LeverageStep { get; init; }

    public double MostLeverage { get; init; }

    /// <param name="numbersName">What the model calls its vector of numbers.</param>
    public static PoolOutline Of(Pool pool, LeastSquaresSolution solution, string numbersName, Work work)
    {
        ColumnReader[] numbers = [.. pool.Readers.Where(reader => reader.Column.Kind != ColumnKind.Text)];
        FitWarning? partial = solution.WarningDetails.FirstOrDefault(warning => warning.Kind == FitWarningKind.UncoveredRows);
        HashSet<string> uncovered = [.. partial?.Columns ?? []];
        var outline = new PoolOutline
        {
            Ranges = numbers.ToDictionary(reader => reader.Column.Name, RangeOf),
            Unlabelled = pool.Layout.Features.Where(feature => feature.Category is not null && uncovered.Contains(feature.Name))
                .GroupBy(feature => feature.Column.Name, feature => feature.Category!)
                .ToDictionary(column => column.Key, column => column.ToArray()),
        };
        if (numbers.Length is 0 or > MostNumbersForLeverage)
        {
            return outline;
        }

        var ml = new MLContext();
        IDataView rows = (pool.With(numbers.Select(reader => reader.Column)) with { Precision = FeaturePrecision.Single }).Features();
        rows = ml.Transforms.CopyColumns(numbersName, FeatureLayout.ColumnName).Fit(rows).Transform(rows);
        var options = new LeverageScoresEstimator.Options
        {
            FeatureColumnName = numbersName,
            OutputColumnName = LeverageName,
            Progress = work,
            CancellationToken = work.Cancellation,
        };
        LeverageScoresTransformer step = ml.Transforms.LeverageScores(options).Fit(rows);
        using var saved = new MemoryStream();
        ml.Model.Save(step, inputSchema: null, saved);
        return outline with { LeverageStep = saved.ToArray(), MostLeverage = step.Transform(rows).GetColumn<float>(LeverageName).Max() };

        double[] RangeOf(ColumnReader reader)
        {
            Tally tally = pool.Profile[reader.Index][reader.Spelling];
            return [tally.Min, tally.Max];
        }
    }

    /// <summary>How the row is unlike the pool's; empty if it is not.</summary>
    public string Oddity(Row row, IReadOnlyList<ColumnReader> readers, float leverage)
    {
        string[] reasons = [.. readers.Select(reader => Oddity(row, reader)).OfType<string>()];

        // A row outside the pool has ℓ/(1 - ℓ) where it would have had ℓ within it.
        bool isFar = LeverageStep is not null && leverage / (1 + leverage) > (1 + Margin) * MostLeverage;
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
