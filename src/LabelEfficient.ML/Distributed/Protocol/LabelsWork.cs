using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Distributed;

/// <summary>Reads the labels of the chosen rows, and of no others.</summary>
internal sealed record LabelsWork(ChosenRows Chosen, string LabelColumnName) : ShardWork(WorkKind.Labels)
{
    public double[] Run(ShardDriver driver, FitReview review, Action<long, double> onRead)
    {
        var labels = new List<double>(Chosen.Rows.Length);
        var warnings = new HashSet<string>();
        foreach (PayloadReader part in driver.Run(this, "Reading the labels", Chosen.Rows.Length))
        {
            if (part.ReadString() is { Length: > 0 } waste && warnings.Add(waste))
            {
                review.Warn(FitWarningKind.WastedLabels, waste, [LabelColumnName]);
            }

            foreach (double label in part.ReadList(part.ReadDouble))
            {
                onRead(Chosen.Rows[labels.Count], label);
                labels.Add(label);
            }
        }

        return [.. labels];
    }

    public override void Process(ShardInput shard, PayloadWriter part)
    {
        PinnedRows rows = Chosen.In(shard);
        var label = NumberColumn.Find(shard.View.Schema, LabelColumnName, NumberColumn.Label);
        part.Write(LabelWaste.Warning(shard.View, label.Column, [rows.Features.Column]) ?? "");
        part.Write(rows.ReadLabels(label, Cores.All(shard.Token)));
        shard.Progress?.Report(new("Reading the labels", rows.Positions.Length, rows.Positions.Length));
    }

    protected override void WriteBody(PayloadWriter writer)
    {
        Chosen.Write(writer);
        writer.Write(LabelColumnName);
    }
}
