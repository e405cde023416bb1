using System.CommandLine;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Reports;
using LabelEfficient.ML.Tool.Sheets;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class SelectCommand : PoolCommand
{
    private readonly Option<int?> _labels = OptionFactory.Count("--labels", "How many rows the sheet gets, in all.");
    private readonly Option<double?> _excess = OptionFactory.Excess("Instead of --labels: enough rows for this excess, such as 0.01.");
    private readonly Option<string> _output = OptionFactory.File("--output", "The sheet to write: a .csv file or an .xlsx workbook.");
    private readonly Option<int?> _seed = OptionFactory.Seed();

    private readonly Option<string> _extend = new("--extend")
    {
        Description = "Add rows to an earlier sheet and keep all that is in it. With no name, the sheet is --output.",
        HelpName = "sheet",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public SelectCommand()
        : base("select", "Choose the rows to label, and write them to a sheet.", "The rows that could be labelled")
    {
        const string Label = "The name of the sheet's empty column. If the pool has it, it is not read.";
        AddPoolOptions(Label, labelRequired: true, _labels, _excess, _output, _extend, _seed);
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
        Sidecar.Prepare();
        string output = parsed.GetRequiredValue(_output);
        OutputPath.Check(output, PoolPaths(parsed));
        OutputPath.Check(Sidecar.PathFor(output), PoolPaths(parsed));
        LabelBudget budget = parsed.GetValue(_labels) is int labels
            ? LabelBudget.Rows(labels)
            : LabelBudget.ExcessLoss(parsed.GetValue(_excess)!.Value);
        int seed = parsed.GetValue(_seed) ?? OptionFactory.DrawSeed();
        bool isNew = parsed.GetResult(_extend) is null;
        return isNew ? Start(parsed, output, budget, seed, work) : Extend(parsed, output, budget, seed, work);
    }

    private static Result Describe(Pool pool, RowSelection selection, string output, string? sidecar, int added, int? seed)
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
            string ofThem = added < total ? $", {added:N0} of them new" : "";
            printer.Line($"Wrote {Printable.Count(total, "row")} to {output}{ofThem}{(seed is null ? "" : $" (seed {seed})")}.");
            printer.Line($"Expected excess once all are labelled: {Printable.PlannedExcess(selection.ExpectedExcessLoss)}.");
            string keep = sidecar is null ? "" : $" Keep {sidecar} beside the sheet.";
            printer.Line($"Fill in the label column, then run labeleff fit.{keep}");
        });
    }

    private Result Start(ParseResult parsed, string output, LabelBudget budget, int seed, Work work)
    {
        TableFile file = OpenPool(parsed, work);
        ColumnChoices choices = Choices(parsed);
        void CheckDestination() => SheetGuard.CheckForSheet(output, file, choices.Label!);
        SheetFormat.For(output, file);
        CheckDestination();
        Pool pool = InferUnlabelled(file, choices, work);
        var options = new SelectionOptions { Budget = budget, Seed = seed, Progress = work, CancellationToken = work.Cancellation };
        RowSelection selection = new MLContext().Data.SelectRowsToLabel(pool.Features(), options);
        SheetLine[] lines = [.. selection.RowIndices.Select(row => new SheetLine(row))];
        string? sidecar = new SheetWriter(pool, selection, work).WriteNew(output, lines, CheckDestination);
        return Describe(pool, selection, output, sidecar, lines.Length, seed);
    }

    private Result Extend(ParseResult parsed, string output, LabelBudget budget, int seed, Work work)
    {
        string earlierPath = parsed.GetValue(_extend) ?? output;
        ReturnedSheet earlier = ReturnedSheet.Open(PoolPaths(parsed), earlierPath, Choices(parsed), Reading(parsed), seed, work);
        CheckDestination();
        int before = earlier.Selection.RowIndices.Count;
        if (parsed.GetValue(_labels) is int labels && labels <= before)
        {
            throw new InputException($"{earlierPath} already has {before:N0} rows, and --labels counts them too. "
                + $"To add {labels:N0}, give --labels {(long)before + labels}.");
        }

        RowSelection selection = earlier.Selection.Extend(budget, work.Cancellation);
        if (selection.RowIndices.Count == before)
        {
            work.Note($"{earlierPath} already has the rows that are planned for this budget. "
                + "For more, give a larger --labels or a smaller --excess.");
        }

        SheetLine[] lines = [.. selection.RowIndices.Except(earlier.Sheet.Rows.Keys).Select(row => new SheetLine(row))];
        string? sidecar = new SheetWriter(earlier.Pool, selection, work).WriteExtended(output, earlier.Sheet, lines, CheckDestination);
        return Describe(earlier.Pool, selection, output, sidecar, lines.Length, earlier.IsRebuilt ? seed : null);

        void CheckDestination()
        {
            if (!OutputPath.AreSame(output, earlierPath))
            {
                SheetGuard.CheckForSheet(output, earlier.Pool.File, Choices(parsed).Label!);
            }
        }
    }
}
