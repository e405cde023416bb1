using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;
using Microsoft.ML;

namespace LabelEfficient.ML.Jobs;

/// <summary>A selection without its pool: the part that is saved.</summary>
/// <param name="Options">With the seed set.</param>
/// <param name="Layout">The pool's columns.</param>
/// <param name="Fingerprint">The pool's rows.</param>
/// <param name="Draw">Every row chosen so far.</param>
/// <param name="NewRows">Those that the latest round added.</param>
internal sealed record SelectionState(SelectionOptions Options, RowLayout Layout, Fingerprint Fingerprint, Draw Draw, long[] NewRows)
{
    /// <summary>The oldest version that holds it, so that an older release opens whatever it can.</summary>
    public StoredFormat Format => StoredFormat.Selection with { Version = Draw.Sizes is null ? 2 : 3 };

    /// <summary>Version 3 ends with the sizes.</summary>
    public static SelectionState ReadWhole(PayloadReader reader) => reader.Version < 3 ? Read(reader) : Read(reader).WithSizes(reader);

    /// <summary>Version 2 adds the draw's stages, and the probabilities before its latest round.</summary>
    public static SelectionState Read(PayloadReader reader)
    {
        RowLayout layout = reader.ReadLayout();
        var fingerprint = Fingerprint.Read(reader);
        long size = fingerprint.Count;
        var state = new SelectionState(reader.ReadOptions(size), layout, fingerprint, reader.ReadDraw(size), reader.ReadRows(size));
        if (reader.Version < 2)
        {
            return state;
        }

        Stage[] stages = reader.ReadList(() => new Stage(reader.ReadInt64(), reader.ReadFinite(), reader.ReadFinite()));
        double[]? earlier = reader.ReadBoolean() ? reader.ReadDoubles(state.Draw.Rows.Length) : null;
        reader.Require(stages.All(stage => stage is { PoolSize: > 0, Epsilon: >= 0, Penalty: >= 0 } && stage.PoolSize <= size));
        reader.Require(earlier?.All(probability => probability is >= 0 and <= 1) != false);
        return state with { Draw = state.Draw with { Stages = stages, Earlier = earlier } };
    }

    public void Write(PayloadWriter writer)
    {
        writer.Write(Layout);
        Fingerprint.Write(writer);
        writer.Write(Options);
        writer.Write(Draw);
        writer.Write(NewRows);
        writer.WriteList(Draw.Stages, stage =>
        {
            writer.Write(stage.PoolSize);
            writer.Write(stage.Epsilon);
            writer.Write(stage.Penalty);
        });
        writer.Write(Draw.Earlier is not null);
        if (Draw.Earlier is not null)
        {
            writer.Write(Draw.Earlier);
        }
    }

    public void WriteWhole(PayloadWriter writer)
    {
        Write(writer);
        WriteSizes(writer);
    }

    public void WriteSizes(PayloadWriter writer)
    {
        if (Draw.Sizes is { } sizes)
        {
            writer.Write(sizes.ColumnName);
            writer.Write(sizes.Design);
            writer.Write(sizes.Amounts);
            writer.Write(sizes.Total);
        }
    }

    public SelectionState WithSizes(PayloadReader reader)
    {
        var sizes = new Sizes(reader.ReadString(), reader.ReadSizeDesign(), reader.ReadList(reader.ReadDouble), reader.ReadFinite());
        reader.Require(sizes.Amounts.Length == Draw.Rows.Length && !sizes.Amounts.Any(double.IsInfinity));
        return this with { Options = Options with { SizeColumnName = sizes.ColumnName }, Draw = Draw with { Sizes = sizes } };
    }

    /// <summary>For each chosen row, the round that asked for it: one of the constants of <see cref="AnswerRates"/>.</summary>
    public int[] Rounds()
    {
        long[] given = [.. Options.LabelledRows];
        return Array.ConvertAll(Draw.Rows, row =>
            Array.BinarySearch(given, row) >= 0 ? AnswerRates.Given
            : Draw.Earlier is not null && Array.BinarySearch(NewRows, row) < 0 ? AnswerRates.Earlier
            : AnswerRates.Latest);
    }

    /// <summary>The draw with its labels, one for each chosen row, as a kind of fit takes it.</summary>
    public LabelledDraw With(double[] labels, IFeatureRows chosen, Basis basis, IFitPool pool) =>
        new(Draw, Options.Method, chosen, labels, basis, pool, new SplitMix((ulong)Options.Seed!.Value).Fork(-1)) { Rounds = Rounds() };

    /// <summary>Labels by position in the pool, as one for each chosen row; NaN where there is none.</summary>
    public double[] Align(IReadOnlyDictionary<long, double> labels)
    {
        ArgumentNullException.ThrowIfNull(labels);
        var aligned = new double[Draw.Rows.Length];
        Array.Fill(aligned, double.NaN);
        foreach (var (row, label) in labels)
        {
            int slot = Array.BinarySearch(Draw.Rows, row);
            if (slot < 0)
            {
                throw new ArgumentException(
                    Invariant($"There is a label for row {row}, which was not chosen. Rows count from 0; ")
                        + "to use a row that was labelled anyway, list it in SelectionOptions.LabelledRows.",
                    nameof(labels));
            }

            aligned[slot] = NumberColumn.CheckLabel(label, row);
        }

        return aligned;
    }

    /// <summary>What a further round starts from, on a pool that now has so many rows.</summary>
    public HeldRows Held(long poolSize)
    {
        // Uniform keeps a row with probability 1/(1 + ε).
        double epsilon = Options.Method == SelectionMethod.Uniform ? Draw.Weights.Max() - 1 : Draw.Epsilon;
        Stage[] stages = Draw.Stages.Length == 0 && poolSize > Fingerprint.Count ? [new(Fingerprint.Count, epsilon, 0)] : Draw.Stages;
        return new HeldRows(Draw.Rows, [.. Options.LabelledRows], Draw.Epsilon) { Stages = stages, Sizes = Draw.Sizes };
    }

    /// <summary>Appended rows may be unlike the old, so they get twice their share, and enough to judge them by.</summary>
    public long BudgetOver(Basis grown)
    {
        long held = Draw.Rows.Length, appended = grown.Count - Fingerprint.Count, share = 2 * held * appended / Fingerprint.Count;
        return held + Math.Min(appended, Math.Max(share, Math.Min(held, Certificate.FewestLabels(grown.Rank))));
    }

    /// <summary>Reads a pool, and refuses it unless it is this selection's, or that one with rows appended.</summary>
    /// <param name="pool">The rows.</param>
    /// <param name="options">These options, with the settings of the reading.</param>
    public FactoredPool Open(IDataView pool, SelectionOptions options)
    {
        FactoredPool factored = options.Factor(pool, new PoolIdentity { PrefixRows = Fingerprint.Count });
        long count = factored.Basis.Count;
        int features = factored.Rows.Layout.Features;

        // New rows may bring new categories. A slot that is zero adds nothing to a hash, so the old rows' stays the same.
        bool keepsFeatures = features == Layout.Features || (features > Layout.Features && count > Fingerprint.Count);
        bool keepsRows = count >= Fingerprint.Count && factored.Rows.Identity.PrefixHash == Fingerprint.Hash;
        if (keepsFeatures && keepsRows)
        {
            return factored;
        }

        factored.Rows.Spool?.Dispose();
        string change = !keepsFeatures ? Invariant($"it had {Layout.Features} features, and now has {features}")
            : count == Fingerprint.Count ? "its features, or the order of its rows, differ"
            : Invariant($"it had {Fingerprint.Count:N0} rows, and now has {count:N0}, which do not begin with those");
        throw new PoolChangedException(
            $"The pool has changed since the selection was made: {change}. Load the pool and featurize it with the transformer that was "
            + "fitted then. Or choose again, and pass the rows that have labels, at their new positions, as SelectionOptions.LabelledRows "
            + "or LabellingOptions.KnownLabels; LabellingRun.ReadLabels gives a saved run's.");
    }
}
