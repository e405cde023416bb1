using System.Globalization;
using LabelEfficient.ML;
using Microsoft.ML;

if (args is ["score", var model, var data])
{
    Runners.Scoring.Print(model, data);
}
else if (args is ["buy", var pool, var checkpoint])
{
    // Prints each batch as it is asked for, and answers it once it has read a line, so it never runs ahead of whoever will kill it.
    var ml = new MLContext();
    var options = new LabellingOptions { Selection = new() { Budget = LabelBudget.Fraction(1), Seed = 1 }, BatchSize = 2, CheckpointPath = checkpoint };
    await ml.Data.CreateLabellingRun(ml.Data.LoadFromBinary(pool), options).RunAsync((rows, _) =>
    {
        Console.WriteLine(string.Join(' ', rows));
        return Console.ReadLine() is null ? throw new EndOfStreamException() : Task.FromResult<IReadOnlyList<double>>([.. rows.Select(row => (double)row)]);
    });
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
