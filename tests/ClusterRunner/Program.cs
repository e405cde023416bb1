using System.Text.Json;
using ClusterRunner;
using LabelEfficient.ML;
using LabelEfficient.ML.TestFramework;
using Microsoft.Extensions.Hosting;
using Microsoft.ML;

// Either verb ends when its input closes, so none outlives the process that started it.
var node = JsonSerializer.Deserialize<Node>(args[1]);
if (args[0] == "client")
{
    _ = Task.Run(() => Environment.Exit(Console.In.ReadToEnd().Length));
    IClusterClient client = await node.BuildClient().ConnectToClusterAsync();
    DistributedPool pool = new MLContext().Data.OpenClusterPool(client, node.Shards, new() { JobName = node.JobName });
    var options = new SelectionOptions { Budget = LabelBudget.Rows(200), Seed = 1, Progress = new Reports(report => StopAt(report.Step)) };
    await pool.SelectRowsToLabelAsync(options);
    return;
}

Dictionary<string, IDataView> shards = node.Shards.ToDictionary(name => name, NamedShards.Open);
await node.BuildSilo(shards).StartAsync();
Console.WriteLine("ready");
while (Console.ReadLine()?.Split(' ') is [string question, .. var names])
{
    IEnumerable<TestView> views = names.Select(name => (TestView)shards[name]);
    Console.WriteLine(question switch
    {
        "passes" => views.Sum(view => view.Passes),
        "cursors" => views.Sum(view => view.OpenCursors),
        "labels" => views.Sum(view => view.LabelReads.Count),
        "heap" => GC.GetTotalMemory(forceFullCollection: true),
        "processor" => Child.ProcessorMilliseconds(),
        _ => Child.PeakMemory(),
    });
}

void StopAt(string step)
{
    if (step == node.StopAt)
    {
        Console.WriteLine("ready");
        Thread.Sleep(Timeout.Infinite);
    }
}
