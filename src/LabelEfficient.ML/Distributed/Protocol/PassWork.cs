using LabelEfficient.ML.Data;
using LabelEfficient.ML.Jobs;
using LabelEfficient.ML.Models;

namespace LabelEfficient.ML.Distributed;

/// <summary>One of a fit's passes over the pool. The shard runs the code that one machine does.</summary>
internal sealed record PassWork(PoolShape Shape, PoolPass Pass) : ShardWork(WorkKind.Pass)
{
    // A pass's index here is stored: only append. Each reader is told how many columns the pass names.
    private static readonly (Type Type, Func<PayloadReader, int, PoolPass> Read)[] Passes =
    [
        (typeof(Coverage.OutsidePass), (reader, _) => Coverage.OutsidePass.Read(reader)),
        (typeof(Coverage.TrianglePass), (reader, _) => new Coverage.TrianglePass(reader.ReadRows(long.MaxValue))),
        (typeof(EstimatePass), EstimatePass.Read),
        (typeof(GuessPass), (reader, _) => GuessPass.Read(reader)),
        (typeof(GroupPass), GroupPass.Read),
        (typeof(ScorePass), (reader, _) => ScorePass.Read(reader)),
        (typeof(SizeDraw.SumPass), (_, _) => new SizeDraw.SumPass()),
        (typeof(SizeDraw.PriorityPass), (reader, _) => SizeDraw.PriorityPass.Read(reader)),
    ];

    public override int FormatVersion => Pass.FormatVersion;

    public static PassWork ReadBody(PayloadReader reader)
    {
        var (shape, names, index) = (PoolShape.Read(reader), reader.ReadTexts(), reader.ReadInt32());
        reader.Require(index >= 0 && index < Passes.Length);
        return new PassWork(shape, Passes[index].Read(reader, names.Length) with { ColumnNames = names });
    }

    public override void Process(ShardInput shard, PayloadWriter part) =>
        Pass.Process(Pass.Beside(Shape.Open(shard)), Shape.Shards.Find(shard.Number).Offset, part);

    protected override void WriteBody(PayloadWriter writer)
    {
        Shape.Write(writer);
        writer.WriteTexts(Pass.ColumnNames);
        writer.Write(Array.FindIndex(Passes, pass => pass.Type == Pass.GetType()));
        Pass.Write(writer);
    }
}
