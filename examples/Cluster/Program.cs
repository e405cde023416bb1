using Cluster;
using LabelEfficient.ML;
using Microsoft.ML;
using Microsoft.ML.Data;

if (args is not ([] or ["--redis", _]))
{
    Console.Error.WriteLine("Give no arguments, or --redis HOST:PORT to keep the membership in Redis.");
    return 2;
}

var ml = new MLContext(seed: 1);
TextLoader.Column[] columns =
[
    new("Carat", DataKind.Single, 0), new("Cut", DataKind.String, 1), new("Color", DataKind.String, 2), new("Clarity", DataKind.String, 3),
    new("Shape", DataKind.Single, 4, 5), new("Price", DataKind.Single, 6), new("Size", DataKind.Single, 7, 9),
];
string csv = Path.Combine(AppContext.BaseDirectory, "diamonds.csv");

// This example reads the file many times, and its prices are free. Where labels cost money, do not cache them.
IDataView diamonds = ml.Data.Cache(ml.Data.LoadFromTextFile(csv, columns, separatorChar: ',', hasHeader: true, allowQuoting: true));

// One fitted featurizer serves every shard, so that a slot means the same everywhere.
var featurizer = ml.Transforms.Categorical.OneHotEncoding([new("Cut"), new("Color"), new("Clarity")])
    .Append(ml.Transforms.Concatenate("Features", "Carat", "Shape", "Size", "Cut", "Color", "Clarity"))
    .Fit(diamonds);

// 1. Each silo registers the shards that it can read. Either can do "middle", since its copies have one version.
ClusterShard Shard(string name, IDataView rows) => new(name, rows) { Version = "1", Featurizer = featurizer };
ClusterShard start = Shard("start", ml.Data.TakeRows(diamonds, 10_000));
ClusterShard middle = Shard("middle", ml.Data.TakeRows(ml.Data.SkipRows(diamonds, 10_000), 25_000));
ClusterShard end = Shard("end", ml.Data.SkipRows(diamonds, 35_000));
await using var hosts = new LoopbackHosts(args.LastOrDefault());
await hosts.StartSiloAsync(start, middle);
await hosts.StartSiloAsync(middle, end);

// 2. The client knows the shards only by name.
await using DistributedPool pool = ml.Data.OpenClusterPool(await hosts.ConnectAsync(), ["start", "middle", "end"]);
Console.WriteLine(await pool.PlanLabelsAsync());
var options = new SelectionOptions { Budget = LabelBudget.ExcessLoss(0.01), Seed = 1 };
DistributedSelection chosen = await pool.SelectRowsToLabelAsync(options);
IDataView sheet = await chosen.GetRowsAsync(["Carat"]);
Console.WriteLine($"\nFirst to appraise: row {chosen.RowIndices[0]}, of {sheet.GetColumn<float>("Carat").First()} carats.\n");

// 3. The silos read the prices of the chosen rows alone. To judge that fit, they then read every price.
LeastSquaresSolution fit = await chosen.SolveAsync("Price"), best = await pool.LeastSquaresAsync("Price");

// 4. The same on one machine. Its draw differs, though each row has the same chance.
IDataView data = featurizer.Transform(diamonds);
LeastSquaresSolution fitAlone = ml.Data.SelectRowsToLabel(data, options).Solve("Price");
LeastSquaresSolution bestAlone = ml.Regression.Trainers.LeastSquares("Price").Solve(data);
Console.WriteLine($"""
    {"",-24}{"Cluster",12}{"One machine",14}
    {"Labels bought",-24}{fit.LabelsUsed,12:N0}{fitAlone.LabelsUsed,14:N0}
    {"Certified excess",-24}{fit.ExcessLoss?.UpperBound,12:0.00%}{fitAlone.ExcessLoss?.UpperBound,14:0.00%}
    {"True excess",-24}{TrueExcess(fit),12:0.00%}{TrueExcess(fitAlone),14:0.00%}
    {"Error with every label",-24}{best.RootMeanSquaredError,12:N2}{bestAlone.RootMeanSquaredError,14:N2}
    """);
return 0;

double TrueExcess(LeastSquaresSolution solution)
{
    double error = ml.Regression.Evaluate(solution.ToTransformer().Transform(data), "Price").RootMeanSquaredError;
    return Math.Pow(error / bestAlone.RootMeanSquaredError!.Value, 2) - 1;
}
