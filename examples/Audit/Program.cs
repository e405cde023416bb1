using Audit;
using LabelEfficient.ML;
using Microsoft.ML;

const double MarginOnTotal = 100_000;

var ledger = new Ledger(20_000);
var ml = new MLContext(seed: 1);
IDataView invoices = ml.Data.LoadFromEnumerable(ledger.Invoices);
IDataView pool = ml.Transforms.Concatenate("Features", nameof(Invoice.Billed)).Fit(invoices).Transform(invoices);

// A large invoice can be overpaid by more, so choose by size. Check in rounds, until the total is known well enough.
// A margin is for one row, so divide by their number.
LabellingRun run = ml.Data.CreateLabellingRun(pool, new LabellingOptions
{
    Selection = new() { Budget = LabelBudget.Rows(5000), SizeColumnName = nameof(Invoice.Billed) },
    TargetMargin = MarginOnTotal / ledger.Invoices.Count,
    Fit = new() { GroupColumnName = nameof(Invoice.Region) },
});
LeastSquaresSolution audit = await run.RunAsync((rows, _) => Task.FromResult<IReadOnlyList<double>>([.. rows.Select(ledger.Check)]));

Console.WriteLine($"Checked {audit.LabelsUsed:N0} of {ledger.Invoices.Count:N0} invoices.");
Console.WriteLine($"Overpaid in all: {InWords(audit.Total)}");
foreach (GroupTotal region in audit.Groups)
{
    Console.WriteLine($"  {region.Name}: {InWords(region.Total)}");
}

// The same checks answer a second question. A label of 0 or 1 gives a share.
Figure? share = run.Selection?.Solve(run.Labels.ToDictionary(label => label.Key, label => label.Value > 0 ? 1.0 : 0)).Mean;
Console.WriteLine($"Invoices that are wrong: {share?.Value:P1} ({share?.Lower:P1} to {share?.Upper:P1})");
Console.WriteLine($"Checking them all would have found {ledger.TrueTotal:N0}.");

static string InWords(Figure? total) => total is null ? "too few were checked" : $"{total.Value:N0} ({total.Lower:N0} to {total.Upper:N0})";
