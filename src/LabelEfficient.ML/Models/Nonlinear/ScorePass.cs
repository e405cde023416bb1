using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Models;

/// <summary>Sums the nonlinear model's scores over the pool, or each of its groups.</summary>
internal sealed record ScorePass : GroupPass
{
    private readonly Blend _model;

    public ScorePass(Blend model, GroupPass rows)
        : base(rows) => (_model, Texts) = (model, model.Members.Vocabulary.Columns > 0 ? new() : null);

    public override TextTickets? Texts { get; }

    public override int FormatVersion => 3;

    public static ScorePass Read(PayloadReader reader)
    {
        // The model is stored as a predictor's is, which has versions of its own.
        var (rows, version) = (Read(reader, count: 0), reader.ReadInt32());
        reader.Require(version > 0 && version <= StoredFormat.Predictor.Version);
        using var inner = new PayloadReader(reader.BaseStream, StoredFormat.ShardRequest, version);
        return new(Blend.Read(inner, rows.Width), rows);
    }

    public override void Write(PayloadWriter writer)
    {
        base.Write(writer);
        writer.Write(StoredFormat.Predictor.Version);
        _model.Write(writer);
    }

    protected override void Estimate(RowBlock block, double[] estimated)
    {
        Matrix rows = block.Densify();
        for (int i = 0; i < block.Count; i++)
        {
            estimated[i] = _model.Score(rows.PaddedRow(i), _model.Members.Vocabulary.TokensOf(Texts?.Redeem(block.Extras[0][i]) ?? []));
        }
    }
}
