using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Csv;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Formats;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>Says where format version 1, from which a sheet may date, read the pool differently.</summary>
internal static class EarlierReading
{
    /// <summary>Whether a selection was made on Single features that could not tell some apart. If so, it says so.</summary>
    public static bool LostFeatures(Pool pool, int rank, Work work)
    {
        if (pool.Precision == FeaturePrecision.Double || rank > pool.Layout.Features.Count)
        {
            return false;
        }

        SelectionOptions options = work.Options;
        int fullRank = new MLContext().Data.PlanLabels((pool with { Precision = FeaturePrecision.Double }).Features(), options).Rank;
        if (fullRank > rank)
        {
            work.Note($"labeleff 1.0 chose these rows on features rounded to float32, which lost {fullRank - rank} of the {fullRank - 1} "
                + "that differ. The fit ignores what was lost and may be far off, so it has no bound. "
                + "Keep the labels in a new sheet with labeleff select --carry.");
        }

        return fullRank > rank;
    }

    /// <summary>For a sheet that has lost its sidecar.</summary>
    public static void NoteDifferences(Pool pool, Work work)
    {
        if (Version1Columns(pool, work) is not { } before)
        {
            return;
        }

        string[] names = [.. pool.Columns.Where(now => !before.Any(then => AreAlike(now, then))).Select(now => CellText.Quote(now.Name))];
        if (names.Length > 0)
        {
            work.Note($"labeleff 1.0 read {string.Join(", ", names)} of {pool.File.Path} differently than this release does. "
                + "If that release chose the rows, they were chosen for other features, and the fit and its bound may be off. "
                + "Put the sidecar back to keep the earlier reading.");
        }
    }

    private static bool AreAlike(Column now, Column then) =>
        (now.Name, now.Kind, now.Width) == (then.Name, then.Kind, then.Width)
        && Math.Abs(now.Mean - then.Mean) <= 1e-12 * Math.Abs(now.Mean);

    // Null if that version cannot have made a sheet from this pool.
    private static Column[]? Version1Columns(Pool pool, Work work)
    {
        bool isOldInput = pool.File is CsvFile { Options: { Missing.Count: 0, HasHeader: null, Dates: not Spelling.YearFirst } };
        if (!isOldInput || pool.Choices.Features.Count > 0)
        {
            return null;
        }

        try
        {
            using Work quiet = work.Quiet();
            TableFile file = TableInput.Open(pool.File.Paths, pool.File.Options with { Rules = ReadingRules.Version1 }, quiet.Note);
            FileProfile profile = FileProfile.Scan(file, file.Request(i => !pool.Choices.Skips(file.Names[i])), quiet);
            return new ColumnInference(profile, pool.Choices, quiet.Note).Infer();
        }
        catch (InputException)
        {
            return null;
        }
    }
}
