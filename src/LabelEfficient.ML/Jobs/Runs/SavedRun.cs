using LabelEfficient.ML.Data;

namespace LabelEfficient.ML.Jobs;

/// <summary>
/// A run as it is stored. A checkpoint is this with each later batch appended in an envelope of its own, so that saving
/// a batch costs no more as the run grows.
/// </summary>
/// <param name="Answers">The labels.</param>
/// <param name="Options">Those that can be saved.</param>
/// <param name="Selection">Null before the first round.</param>
/// <param name="IsCheckpoint">Whether batches may follow.</param>
internal sealed record SavedRun(Answers Answers, LabellingOptions Options, SelectionState? Selection, bool IsCheckpoint)
{
    /// <summary>Whether the run had a GuessTrainer, which is code and cannot be saved.</summary>
    public bool HadGuessTrainer { get; init; }

    // Only a run by size needs version 4.
    private StoredFormat Format => StoredFormat.Run with { Version = Options.Selection.SizeColumnName is null ? 3 : 4 };

    public static SavedRun Read(string path)
    {
        // A run may be appending to it.
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return Read(stream);
    }

    public static SavedRun Read(Stream stream)
    {
        SavedRun run = StoredFormat.Run.Read(stream, ReadPayload);
        if (run.IsCheckpoint)
        {
            ReadBatches(stream, run.Answers);
        }

        return run;
    }

    public static void WriteBatch(Stream stream, long[] rows, double[] labels) => StoredFormat.Batch.Write(stream, writer =>
    {
        writer.Write(rows);
        writer.Write(labels);
    });

    /// <summary>What some options ask for that this run fixed otherwise when it began. Null if there is nothing.</summary>
    public string? FixedOtherwise(SelectionOptions asked)
    {
        SelectionOptions own = Options.Selection;
        (string Name, object? Own, object? Asked)[] settings =
        [
            (nameof(own.Method), own.Method, asked.Method),
            (nameof(own.Seed), own.Seed, asked.Seed ?? own.Seed),
            (nameof(own.FeatureColumnName), own.FeatureColumnName, asked.FeatureColumnName),
            (nameof(own.WeightColumnName), own.WeightColumnName, asked.WeightColumnName),
            (nameof(own.SizeColumnName), own.SizeColumnName ?? "unset", asked.SizeColumnName ?? "unset"),
            (nameof(own.FitIntercept), own.FitIntercept, asked.FitIntercept),
        ];
        string[] others =
            [.. settings.Where(one => !Equals(one.Own, one.Asked)).Select(one => Invariant($"{one.Name} {one.Own}, not {one.Asked}"))];
        return others.Length == 0 ? null : $"The saved run began with {string.Join("; ", others)}, and its rows were chosen that way.";
    }

    public void Write(Stream stream) => Format.Write(stream, writer =>
    {
        long[] rows = [.. Answers.Labels.Keys.Order()];
        writer.Write(rows);
        writer.Write(Array.ConvertAll(rows, row => Answers.Labels[row]));
        writer.Write(Options.Selection with { LabelledRows = [] });
        writer.Write(Options.TargetExcessLoss ?? 0);
        writer.Write(Options.BatchSize);
        writer.Write(Selection is not null);
        Selection?.Write(writer);
        writer.Write(Options.Fit.L2Regularization);
        writer.Write(Options.Fit.Assisted || Options.Fit.GuessTrainer is not null);
        writer.Write(Options.Fit.AllowPartialFit);
        writer.Write(Options.Fit.EstimateColumnNames.Count);
        Options.Fit.EstimateColumnNames.ToList().ForEach(writer.Write);
        writer.Write(Answers.Doubted.Order().ToArray());
        writer.Write(IsCheckpoint);
        writer.Write((int)Options.Fit.Kind);
        writer.Write(HadGuessTrainer);
        writer.Write(Options.TargetMargin ?? 0);
        writer.Write(Options.Fit.GroupColumnName ?? "");
        if (Options.Selection.SizeColumnName is { } size)
        {
            writer.Write(size);
            Selection?.WriteSizes(writer);
        }
    });

    // Version 1 ends after the selection, version 2 before the kind of fit, and version 3 before the sizes.
    private static SavedRun ReadPayload(PayloadReader reader)
    {
        var (rows, labels) = ReadLabels(reader);
        var options = new LabellingOptions
        {
            Selection = reader.ReadOptions(long.MaxValue),
            TargetExcessLoss = reader.ReadFinite() is var target and not 0 ? target : null,
            BatchSize = reader.ReadInt32(),
        };
        SelectionState? selection = reader.ReadBoolean() ? SelectionState.Read(reader) : null;
        bool isFirstVersion = reader.Version < 2;
        FitOptions fit = isFirstVersion ? new() : new()
        {
            L2Regularization = reader.ReadFinite(),
            Assisted = reader.ReadBoolean(),
            AllowPartialFit = reader.ReadBoolean(),
            EstimateColumnNames = reader.ReadList(reader.ReadString),
        };
        var answers = new Answers(rows.Zip(labels, KeyValuePair.Create), isFirstVersion ? [] : reader.ReadRows(long.MaxValue));
        bool isCheckpoint = !isFirstVersion && reader.ReadBoolean();
        var (kind, hadGuessTrainer) = reader.Version < 3 ? default : (reader.ReadEnum<FitKind>(), reader.ReadBoolean());
        var (margin, groups) = reader.Version < 3 ? (0, "") : (reader.ReadFinite(), reader.ReadString());
        fit = fit with { Kind = kind, GroupColumnName = groups.Length > 0 ? groups : null };
        options = options with { Fit = fit, TargetMargin = margin == 0 ? null : margin };
        if (reader.Version > 3)
        {
            options = options with { Selection = options.Selection with { SizeColumnName = reader.ReadString() } };
            selection = selection?.WithSizes(reader);
        }

        return new SavedRun(answers, options, selection, isCheckpoint) { HadGuessTrainer = hadGuessTrainer };
    }

    private static (long[] Rows, double[] Labels) ReadLabels(PayloadReader reader)
    {
        long[] rows = reader.ReadRows(long.MaxValue);
        double[] labels = reader.ReadList(reader.ReadDouble);
        reader.Require(labels.Length == rows.Length && !labels.Any(double.IsInfinity));
        return (rows, labels);
    }

    private static void ReadBatches(Stream stream, Answers answers)
    {
        using var batches = new MemoryStream();
        stream.CopyTo(batches);
        batches.Position = 0;
        while (batches.Position is var start && start < batches.Length)
        {
            try
            {
                var (rows, labels) = StoredFormat.Batch.Read(batches, ReadLabels);
                answers.Record(rows, labels);
            }
            catch (InvalidDataException) when (StoredFormat.IsCutShort(batches.GetBuffer().AsSpan((int)start..(int)batches.Length)))
            {
                // The batch that was being written when the process died.
                return;
            }
        }
    }
}
