using LabelEfficient.ML;
using Microsoft.ML;
using Microsoft.ML.Data;
using SqliteLabels;

const double Target = 0.02;

// Give a new folder to keep the database and the run.
DirectoryInfo folder = args is [string path] ? Directory.CreateDirectory(path) : Directory.CreateTempSubdirectory();
try
{
    var appraiser = new Appraiser(Path.Combine(AppContext.BaseDirectory, "diamonds.csv"));
    var database = new DiamondDatabase(Path.Combine(folder.FullName, "diamonds.db"));
    database.Create(appraiser.Catalogue);

    var ml = new MLContext(seed: 1);
    IDataView pool = database.LoadPool(ml);
    long[] idOfRow = [.. pool.GetColumn<long>("id")];

    // Buy in rounds, until the certificate meets the target or the budget is spent. Each batch goes to the checkpoint.
    LabellingRun run = ml.Data.CreateLabellingRun(pool, new LabellingOptions
    {
        Selection = new SelectionOptions { Budget = LabelBudget.Rows(5000) },
        TargetExcessLoss = Target,
        CheckpointPath = Path.Combine(folder.FullName, "diamonds.run"),
    });
    LeastSquaresSolution solution = await run.RunAsync(async (rows, cancellationToken) =>
    {
        long[] ids = [.. rows.Select(row => idOfRow[row])];
        double[] prices = await appraiser.AppraiseAsync(ids, cancellationToken);
        database.RecordAppraisals(ids.Zip(prices));
        return prices;
    });

    RowSelection chosen = run.Selection!;
    Console.WriteLine($"""
        Diamonds in the database: {chosen.PoolSize:N0}
        Rows chosen: {chosen.RowIndices.Count:N0}
        Prices asked for: {appraiser.Appraisals:N0}
        Excess loss, estimated from those prices: {solution.ExcessLoss}
        Bound within the target of {Target:0%}: {(run.TargetMet ? "yes" : "no, the budget is spent")}
        """);
}
finally
{
    if (args is not [_])
    {
        folder.Delete(recursive: true);
    }
}
