using System.CommandLine;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Reports;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class PlanCommand : PoolCommand
{
    private static readonly double[] UsualTargets = [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001];

    private readonly Option<int?> _labels = OptionFactory.Count("--labels", "Also show the excess to expect from this many labels.");
    private readonly Option<double?> _excess = OptionFactory.Excess("Show the labels needed for this excess alone, such as 0.01.");

    public PlanCommand()
        : base("plan", "Say how many labels a fit needs, before any is bought.", "The rows that could be labelled") =>
        AddPoolOptions("The column to predict, if the pool has it. It is not read.", labelRequired: false, _labels, _excess);

    public override Result Run(ParseResult parsed, Work work)
    {
        Pool pool = InferUnlabelled(OpenPool(parsed, work), Choices(parsed), work);
        var options = new SelectionOptions { Progress = work, CancellationToken = work.Cancellation };
        LabelPlan plan = new MLContext().Data.PlanLabels(pool.Features(), options);
        var targets = (parsed.GetValue(_excess) is double only ? [only] : UsualTargets)
            .Select(excess => new { Excess = excess, Labels = plan.LabelsFor(excess) })
            .ToArray();
        var budget = parsed.GetValue(_labels) is int labels
            ? new { Labels = labels, ExpectedExcess = plan.ExpectedExcessLoss(labels) }
            : null;
        var curve = plan.Curve.Select(point => new { point.Labels, ExpectedExcess = point.ExpectedExcessLoss });

        ColumnSummary[] columns = ColumnSummary.Of(pool);
        var json = new { PoolRows = plan.PoolSize, plan.Rank, Columns = columns, Targets = targets, Budget = budget, Curve = curve };
        return new Result(json, printer =>
        {
            ColumnSummary.Print(printer, pool, plan.Rank);
            printer.Line();
            printer.Table(["Target excess", "Labels", "Share of pool"], 0, targets.Select(target =>
                new[] { Printable.Percent(target.Excess), $"{target.Labels:N0}", Share(target.Labels) }));
            if (budget is not null)
            {
                string excess = Printable.PlannedExcess(budget.ExpectedExcess);
                printer.Line($"With {Printable.Count(budget.Labels, "label")}, expect an excess of {excess}.");
            }

            printer.Line("Excess is the squared error on top of that of a fit on every label.");
        });

        string Share(long count) => Printable.Percent((double)count / plan.PoolSize);
    }
}
