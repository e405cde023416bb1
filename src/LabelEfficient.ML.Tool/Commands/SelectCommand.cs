using System.CommandLine;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Formats;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Reports;
using LabelEfficient.ML.Tool.Sheets;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class SelectCommand : PoolCommand
{
    private readonly Option<int?> _labels = OptionFactory.Count("--labels", "How many rows the sheet gets, in all.");
    private readonly Option<double?> _excess = OptionFactory.Excess("Instead of --labels: enough rows for this excess, such as 0.01.");
    private readonly Option<string> _output = OptionFactory.File("--output", "The sheet to write: a .csv file or an .xlsx workbook.");
    private readonly Option<int?> _seed = OptionFactory.Seed();
    private readonly Option<string[]> _sheet = OptionFactory.Sheets("--sheet", "With --extend: another part of the sheet. Repeat it.");
    private readonly Option<string> _sidecar = OptionFactory.Sidecar();

    private readonly Option<string[]> _carry =
        OptionFactory.Sheets("--carry", "An earlier sheet, or the pool itself, whose labels the new sheet keeps. Repeat it.");

    private readonly Option<string> _extend = new("--extend")
    {
        Description = "Add rows to an earlier sheet and keep all that is in it. The pool may have grown. With no name, it is --output.",
        HelpName = "sheet",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _size = new("--size")
    {
        Description = "For an audit: choose rows in proportion to this amount, such as a book value, and the largest for sure.",
        HelpName = "column",
    };

    private readonly Option<SelectionMethod?> _method = OptionFactory.Method(
        "The default is pivotal. Guaranteed is proven, ridge takes fewer labels than features, and uniform is random.",
        SelectionMethod.Pivotal,
        SelectionMethod.Guaranteed,
        SelectionMethod.Ridge,
        SelectionMethod.Uniform);

    public SelectCommand()
        : base("select", "Choose the rows to label, and write them to a sheet.", "The rows that could be labelled")
    {
        const string Label = "The name of the sheet's column of labels. If the pool has it, it plays no part in the choice.";
        AddPoolOptions(Label, labelRequired: true, _labels, _excess, _output, _method, _size, _seed, _extend, _sheet, _sidecar, _carry);
        AllowOnlyOneOf(_size, _method);
        AllowOnlyOneOf(_size, _excess);
        Validators.Add(result =>
        {
            bool Has(Option option) => result.GetResult(option) is { Implicit: false };
            if (Has(_labels) == Has(_excess))
            {
                result.AddError("Give one of --labels and --excess. labeleff plan shows how they trade off.");
            }

            if (Has(_extend) ? Has(_carry) : Has(_sheet) || Has(_sidecar))
            {
                result.AddError("--sheet and --sidecar go with --extend. --carry starts a new sheet without them; repeat it for several.");
            }
        });
    }

    public override Result Run(ParseResult parsed, Work work)
    {
        Sidecar.Prepare();
        string output = parsed.GetRequiredValue(_output);
        string[] inputs = [.. PoolPaths(parsed), .. parsed.GetValue(_carry) ?? [], .. parsed.GetValue(_sheet) ?? []];
        OutputPath.Check(output, inputs);
        OutputPath.Check(Sidecar.PathFor(output), inputs);
        int seed = parsed.GetValue(_seed) ?? OptionFactory.DrawSeed();
        var request = new RoundRequest(parsed.GetValue(_labels), parsed.GetValue(_excess), parsed.GetValue(_method), seed);
        var round = parsed.GetResult(_extend) is null ? Start(parsed, output, request, work) : Extend(parsed, output, request, work);
        string[] sheets = [.. Repeated(parsed, _sheet), "--sheet", output], assist = parsed.GetValue(_carry) is [_, ..] ? ["--assist"] : [];
        return round.ToResult(work) with
        {
            Next = round.IsForModel
                ? OnSamePool(parsed, "fit", [.. sheets, .. assist, "--output", "model.zip"])
                : OnSamePool(parsed, "total", sheets),
        };
    }

    private RoundSummary Start(ParseResult parsed, string output, RoundRequest request, Work work)
    {
        var carry = new Carry(parsed.GetValue(_carry) ?? [], PoolPaths(parsed), Choices(parsed), Reading(parsed), work);
        TableFile file = TableInput.Open(PoolPaths(parsed), carry.Reading, work.Note);
        ColumnChoices choices = carry.ChoicesFor(file) with { Size = parsed.GetValue(_size) };
        void CheckDestination() => SheetGuard.CheckForSheet(output, file, choices.Label!);
        SheetFormat.For(output, file);
        CheckDestination();
        Pool pool = InferUnlabelled(file, choices, work);
        Round round = request.First(pool, carry.LabelsIn(pool), work);
        if (choices.Size is null)
        {
            SizeAdvice.Say(pool, work);
        }

        return new RoundSummary(round, output, round.Writer(work).WriteNew(output, CheckDestination), request.Seed);
    }

    private RoundSummary Extend(ParseResult parsed, string output, RoundRequest request, Work work)
    {
        string path = parsed.GetValue(_extend) ?? output;
        ColumnChoices choices = Choices(parsed);
        SheetSet sheets = SheetSet.Read([path, .. parsed.GetValue(_sheet) ?? []], choices.Label!, Reading(parsed), work);
        ReturnedSheets earlier = ReturnedSheets.Open(PoolPaths(parsed), sheets, parsed.GetValue(_sidecar), choices, Reading(parsed), work);
        if (parsed.GetValue(_size) is { } size && !earlier.Pool.Choices.IsSize(size))
        {
            throw new InputException($"{path} was not chosen by that --size, and later rounds must keep to the first. "
                + "Keep the labels in a new sheet: give --carry in place of --extend, and a new --output.");
        }

        CheckDestination();
        Round round = request.After(earlier, work);
        string? sidecar = round.Writer(work).WriteExtended(output, sheets.Sheets[0], CheckDestination);
        return new RoundSummary(round, output, sidecar, earlier.Sidecar is null ? request.Seed : null);

        void CheckDestination()
        {
            if (!OutputPath.AreSame(output, path))
            {
                SheetGuard.CheckForSheet(output, earlier.Pool.File, choices.Label!);
            }
        }
    }
}
