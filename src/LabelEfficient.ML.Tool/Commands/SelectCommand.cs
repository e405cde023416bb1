using System.CommandLine;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class SelectCommand : PoolCommand
{
    private readonly Option<int?> _labels = OptionFactory.Count("--labels", "How many rows the sheet gets, in all.");
    private readonly Option<double?> _excess = OptionFactory.Excess("Instead of --labels: choose enough rows for this excess, such as 0.01.");
    private readonly Option<string> _output = OptionFactory.File("--output", "The sheet to write.");
    private readonly Option<int?> _seed = OptionFactory.Seed();

    private readonly Option<string> _extend = new("--extend")
    {
        Description = "Add rows to an earlier sheet and keep all that is in it. With no name, the sheet is --output.",
        HelpName = "sheet",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public SelectCommand()
        : base("select", "Choose the rows to label, and write them to a sheet.", "The CSV file of rows that could be labelled.")
    {
        AddPoolOptions("The name of the sheet's empty column. If the pool has it, it is not read.", labelRequired: true, _labels, _excess, _output, _extend, _seed);
        Validators.Add(result =>
        {
            if ((result.GetResult(_labels) is null) == (result.GetResult(_excess) is null))
            {
                result.AddError("Give one of --labels and --excess. labeleff plan shows how they trade off.");
            }
        });
    }

    public override Result Run(ParseResult parsed, Work work)
    {
        string output = parsed.GetRequiredValue(_output);
        OutputPath.Check(output, PoolPath(parsed));
        OutputPath.Check(Sidecar.PathFor(output), PoolPath(parsed));
        LabelBudget budget = parsed.GetValue(_labels) is int labels ? LabelBudget.Rows(labels) : LabelBudget.ExcessLoss(parsed.GetValue(_excess)!.Value);
        int seed = parsed.GetValue(_seed) ?? OptionFactory.DrawSeed();
        return parsed.GetResult(_extend) is null ? Start(parsed, output, budget, seed, work) : Extend(parsed, output, budget, seed, work);
    }

    private static Result Describe(Pool pool, RowSelection selection, string output, int added, int? seed)
    {
        int total = selection.RowIndices.Count;
        var json = new
        {
            PoolRows = selection.PoolSize,
            selection.Rank,
            Columns = ColumnSummary.Of(pool),
            Sheet = output,
            Rows = total,
            NewRows = added,
            ExpectedExcess = selection.ExpectedExcessLoss,
            Seed = seed,
        };
        return new Result(json, printer =>
        {
            ColumnSummary.Print(printer, pool, selection.Rank);
            printer.Line($"Wrote {Printable.Count(total, "row")} to {output}{(added < total ? $", {added:N0} of them new" : "")}{(seed is null ? "" : $" (seed {seed})")}.");
            printer.Line($"Expected excess once all are labelled: {Printable.PlannedExcess(selection.ExpectedExcessLoss)}.");
            printer.Line($"Fill in the label column, then run labeleff fit. Keep {Sidecar.PathFor(output)} beside the sheet.");
        });
    }

    private Result Start(ParseResult parsed, string output, LabelBudget budget, int seed, Work work)
    {
        CsvFile file = OpenPool(parsed, work);
        ColumnChoices choices = Choices(parsed);
        void CheckDestination() => SheetGuard.CheckForSheet(output, file, choices.Label!);
        CheckDestination();
        Pool pool = InferUnlabelled(file, choices, work);
        var options = new SelectionOptions { Budget = budget, Seed = seed, Progress = work, CancellationToken = work.Cancellation };
        RowSelection selection = new MLContext().Data.SelectRowsToLabel(pool.Features(), options);
        new SheetWriter(pool, selection, work).WriteNew(output, CheckDestination);
        return Describe(pool, selection, output, selection.RowIndices.Count, seed);
    }

    private Result Extend(ParseResult parsed, string output, LabelBudget budget, int seed, Work work)
    {
        string earlierPath = parsed.GetValue(_extend) ?? output;
        ReturnedSheet earlier = ReturnedSheet.Open(PoolPath(parsed), earlierPath, Choices(parsed), Reading(parsed), seed, work);
        CheckDestination();
        int before = earlier.Selection.RowIndices.Count;
        if (parsed.GetValue(_labels) is int labels && labels <= before)
        {
            throw new InputException($"{earlierPath} already has {before:N0} rows, and --labels counts them too. To add {labels:N0}, give --labels {(long)before + labels}.");
        }

        RowSelection selection = earlier.Selection.Extend(budget, work.Cancellation);
        if (selection.RowIndices.Count == before)
        {
            work.Note($"{earlierPath} already has the rows that are planned for this budget. For more, give a larger --labels or a smaller --excess.");
        }

        new SheetWriter(earlier.Pool, selection, work).WriteExtended(output, earlier.Sheet, CheckDestination);
        return Describe(earlier.Pool, selection, output, selection.RowIndices.Count - earlier.Sheet.Rows.Count, earlier.IsRebuilt ? seed : null);

        void CheckDestination()
        {
            if (!OutputPath.AreSame(output, earlierPath))
            {
                SheetGuard.CheckForSheet(output, earlier.Pool.File, Choices(parsed).Label!);
            }
        }
    }
}
