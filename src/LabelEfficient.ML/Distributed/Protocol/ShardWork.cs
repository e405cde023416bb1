using LabelEfficient.ML.Data;

namespace LabelEfficient.ML.Distributed;

/// <summary>Stored in requests: never renumber.</summary>
internal enum WorkKind
{
    Summary = 1,
    Odds = 2,
    Round = 3,
    Features = 4,
    Labels = 5,
    Columns = 6,
    LeastSquares = 7,
    Estimates = 8,
    Pass = 9,
}

/// <summary>The body of a <see cref="ShardRequest"/>. Each kind has what a shard does, and how the driver combines the parts.</summary>
internal abstract record ShardWork(WorkKind Kind)
{
    /// <summary>The oldest version of the format that has this kind, so that an older shard serves whatever it can.</summary>
    public virtual int FormatVersion => Kind <= WorkKind.LeastSquares ? 1 : 2;

    public static ShardWork Read(PayloadReader reader) => reader.ReadEnum<WorkKind>() switch
    {
        WorkKind.Summary => new SummaryWork(reader.ReadString(), reader.ReadBoolean()),
        WorkKind.Odds => new OddsWork(ShardedPool.Read(reader)),
        WorkKind.Round => RoundWork.ReadBody(reader),
        WorkKind.Features => FeaturesWork.ReadBody(reader),
        WorkKind.Labels => new LabelsWork(ChosenRows.Read(reader), reader.ReadString()),
        WorkKind.Columns => new ColumnsWork(ChosenRows.Read(reader), reader.ReadTexts()),
        WorkKind.LeastSquares => LeastSquaresWork.ReadBody(reader),
        WorkKind.Estimates => new EstimatesWork(ChosenRows.Read(reader), reader.ReadTexts()),
        _ => PassWork.ReadBody(reader),
    };

    public void Write(PayloadWriter writer)
    {
        writer.Write((int)Kind);
        WriteBody(writer);
    }

    public abstract void Process(ShardInput shard, PayloadWriter part);

    protected abstract void WriteBody(PayloadWriter writer);
}
