using System.CommandLine;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Reports;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class PlanCommand : PoolCommand
{
    private readonly Option<int?> _labels = OptionFactory.Count("--labels", "Also show what to expect from this many labels.");
    private readonly Option<double?> _excess = OptionFactory.Excess("Show the labels needed for this excess alone, such as 0.01.");

    private readonly Option<SelectionMethod?> _method = OptionFactory.Method(
        "The default is pivotal. Guaranteed takes more labels, and its excess is proven.",
        SelectionMethod.Pivotal,
        SelectionMethod.Guaranteed);

    public PlanCommand()
        : base("plan", "Say how many labels a fit needs, before any is bought.", "The rows that could be labelled") =>
        AddPoolOptions("The column to predict, if the pool has it. It is not read.", labelRequired: false, _labels, _excess, _method);

    public override Result Run(ParseResult parsed, Work work)
    {
        Pool pool = InferUnlabelled(OpenPool(parsed, work), Choices(parsed), work);
        if (pool.Columns.Count > 0 && pool.Columns.All(column => column.Reason == Column.OneValue))
        {
            // Rows that are all the same are a file that was read wrongly.
            pool.Layout.RefuseIfEmpty();
        }

        if (pool.Layout.Features.Count == 0)
        {
            work.Note("No column can serve as a feature, so labels can give a total, and no model. The table below is for models. "
                + "Start with the recommended number, and labeleff total --margin will say how many more you need.");
        }

        SelectionMethod method = parsed.GetValue(_method) ?? SelectionMethod.Pivotal;
        SelectionOptions options = work.Options with { Method = method };
        LabelPlan Plan(Pool rows) => new MLContext().Data.PlanLabels(rows.Features(), options);
        LabelPlan plan = Plan(pool);
        Column[] wide = WideText.Of(pool.Columns);
        var summary = new PlanSummary(pool, plan, method, parsed.GetValue(_excess), parsed.GetValue(_labels))
        {
            Without = wide.Length == 0 ? null : (wide, Plan(pool.With(pool.Columns.Except(wide)))),
        };
        IEnumerable<string> chosen = summary.NeedsRidge ? ["--method", "ridge"] : Repeated(parsed, _method);
        return summary.ToResult(work) with { Next = OnSamePool(parsed, "select", [.. chosen, .. summary.Budget, "--output", "sheet.csv"]) };
    }
}
