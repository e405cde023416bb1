using LabelEfficient.ML.Sampling;

namespace LabelEfficient.ML.Data;

/// <summary>The parts of a selection that several formats store.</summary>
internal static class SelectionPayload
{
    /// <summary>The options' seed must be set.</summary>
    public static void Write(this PayloadWriter writer, SelectionOptions options)
    {
        writer.Write((int)options.Method);
        writer.Write((int)options.Budget.Kind);
        writer.Write(options.Budget.Value);
        writer.Write(options.Seed!.Value);
        writer.Write(options.FeatureColumnName);
        writer.Write(options.WeightColumnName);
        writer.Write(options.FitIntercept);
        writer.WriteList(options.LabelledRows, writer.Write);
    }

    public static SelectionOptions ReadOptions(this PayloadReader reader, long poolSize) => new()
    {
        Method = reader.ReadEnum<SelectionMethod>(),
        Budget = new LabelBudget(reader.ReadEnum<BudgetKind>(), reader.ReadFinite()),
        Seed = reader.ReadInt32(),
        FeatureColumnName = reader.ReadString(),
        WeightColumnName = reader.ReadString(),
        FitIntercept = reader.ReadBoolean(),
        LabelledRows = reader.ReadRows(poolSize),
    };

    public static void Write(this PayloadWriter writer, Draw draw)
    {
        writer.Write(draw.Rows);
        writer.Write(draw.Weights);
        writer.Write(draw.ExpectedExcess);
        writer.Write(draw.Epsilon);
    }

    public static void Write(this PayloadWriter writer, SizeDesign design)
    {
        writer.Write(design.Mean);
        writer.Write(design.SureFrom);
        writer.Write(design.SureRows);
    }

    public static SizeDesign ReadSizeDesign(this PayloadReader reader)
    {
        var design = new SizeDesign(reader.ReadFinite(), reader.ReadFinite(), reader.ReadInt64());
        reader.Require(design is { Mean: > 0, SureFrom: > 0 });
        return design;
    }

    public static Draw ReadDraw(this PayloadReader reader, long poolSize)
    {
        long[] rows = reader.ReadRows(poolSize);
        var draw = new Draw(rows, reader.ReadDoubles(rows.Length), reader.ReadDouble()) { Epsilon = reader.ReadFinite() };
        reader.Require(rows.Length > 0 && Array.TrueForAll(draw.Weights, weight => weight > 0));
        reader.Require(draw.ExpectedExcess >= 0 && draw.Epsilon >= 0);
        return draw;
    }
}
