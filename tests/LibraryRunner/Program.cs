using System.Globalization;
using LabelEfficient.ML;
using Microsoft.ML;

if (args is ["score", var model, var data])
{
    Runners.Scoring.Print(model, data);
}
else
{
    WorkOnShard(args[1], int.Parse(args[2], CultureInfo.InvariantCulture), args[3], args[0] == "process" ? args[4] : null);
}

static void WorkOnShard(string shardPath, int number, string outputPath, string selectionPath)
{
    var ml = new MLContext();
    IDataView shard = ml.Data.LoadFromBinary(shardPath);
    using FileStream output = File.Create(outputPath);
    if (selectionPath is null)
    {
        ml.Data.SummarizeShard(shard, number).Save(output);
        return;
    }

    using FileStream input = File.OpenRead(selectionPath);
    ShardedSelection.Load(input).Process(shard, number).Save(output);
}
