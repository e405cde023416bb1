using System.CommandLine;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class PlanCommand : PoolCommand
{
    private static readonly double[] UsualTargets = [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001];

    private readonly Option<int?> _labels = OptionFactory.Count("--labels", "Also show the excess to expect from this many labels.");
    private readonly Option<double?> _excess = OptionFactory.Excess("Show the labels needed for this excess alone, such as 0.01.");

    public PlanCommand()
        : base("plan", "Say how many labels a fit needs, before any is bought.", "The CSV file of rows that could be labelled.") =>
        AddPoolOptions("The column to predict, if the pool has it. It is not read.", labelRequired: false, _labels, _excess);

    public override Result Run(ParseResult parsed, Work work)
    {
        Pool pool = InferUnlabelled(OpenPool(parsed, work), Choices(parsed), work);
        LabelPlan plan = new MLContext().Data.PlanLabels(pool.Features(), new SelectionOptions { Progress = work, CancellationToken = work.Cancellation });
        var targets = (parsed.GetValue(_excess) is double only ? [only] : UsualTargets)
            .Select(excess => new { Excess = excess, Labels = plan.LabelsFor(excess) })
            .ToArray();
        var budget = parsed.GetValue(_labels) is int labels ? new { Labels = labels, ExpectedExcess = plan.ExpectedExcessLoss(labels) } : null;
        var curve = plan.Curve.Select(point => new { point.Labels, ExpectedExcess = point.ExpectedExcessLoss });

        return new Result(new { PoolRows = plan.PoolSize, plan.Rank, Columns = ColumnSummary.Of(pool), Targets = targets, Budget = budget, Curve = curve }, printer =>
        {
            ColumnSummary.Print(printer, pool, plan.Rank);
            printer.Line();
            printer.Table(["Target excess", "Labels", "Share of pool"], 0, targets.Select(target =>
                new[] { Printable.Percent(target.Excess), $"{target.Labels:N0}", Printable.Percent((double)target.Labels / plan.PoolSize) }));
            if (budget is not null)
            {
                printer.Line($"With {Printable.Count(budget.Labels, "label")}, expect an excess of {Printable.PlannedExcess(budget.ExpectedExcess)}.");
            }

            printer.Line("Excess is the squared error on top of that of a fit on every label.");
        });
    }
}
