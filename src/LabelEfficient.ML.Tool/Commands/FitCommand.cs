using System.CommandLine;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Models;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Reports;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Commands;

internal sealed class FitCommand : PoolCommand
{
    private readonly Option<string[]> _sheet =
        OptionFactory.Sheets("--sheet", "The sheet from labeleff select, with labels filled in. Repeat it for several.", required: true);

    private readonly Option<string> _sidecar = OptionFactory.Sidecar();
    private readonly Option<double?> _excess = OptionFactory.Excess("The target for which to count further labels. The default is 0.01.");
    private readonly Option<bool> _assist = OptionFactory.Assist("Learn what the line misses from the same labels, for a closer fit.");
    private readonly Option<bool> _ridge = new("--ridge") { Description = "Fit ridge regression, however the rows were chosen." };
    private readonly Option<bool> _exact = new("--exact") { Description = "Fit least squares, also on rows that were chosen for ridge." };
    private readonly Option<string> _report = OptionFactory.File("--report", "An HTML page about the fit, to write.", required: false);

    private readonly Option<string> _output =
        OptionFactory.File("--output", "The ML.NET model to write. Without it, the fit is only printed.", required: false);

    public FitCommand()
        : base("fit", "Fit least squares on a filled sheet, and say how close the fit is to one on every label.", "The sheet's pool")
    {
        const string Label = "The sheet's column of labels.";
        Option[] kinds = [_ridge, _exact];
        AddPoolOptions(Label, labelRequired: true, [_sheet, _sidecar, _output, _report, _assist, _excess, .. kinds]);
        Validators.Add(result =>
        {
            if (kinds.Count(kind => result.GetResult(kind) is { Implicit: false }) > 1)
            {
                result.AddError($"Give only one of {string.Join(", ", kinds.Select(kind => kind.Name))}.");
            }
        });
    }

    public override Result Run(ParseResult parsed, Work work)
    {
        (string? model, string? report) = (parsed.GetValue(_output), parsed.GetValue(_report));
        CheckOutputs(parsed, [.. new[] { model, report }.OfType<string>()]);
        ColumnChoices choices = Choices(parsed);
        SheetSet sheets = SheetSet.Read(parsed.GetRequiredValue(_sheet), choices.Label!, Reading(parsed), work);
        ReturnedSheets returned = ReturnedSheets.Open(PoolPaths(parsed), sheets, parsed.GetValue(_sidecar), choices, Reading(parsed), work);
        SheetFit fit = Solve(parsed, returned, work);
        FitNotes.Say(fit, savesModel: model is not null, work);
        var verdict = new FitVerdict(fit, parsed.GetValue(_excess) ?? Accuracy.UsualTarget);
        using StagedFile? modelFile = model is null ? null : new StagedFile(model);
        using StagedFile? reportFile = report is null ? null : new StagedFile(report);
        if (modelFile is not null)
        {
            ModelFile.Save(modelFile.Stream, fit.Pool, fit.Solution);
        }

        if (reportFile is not null)
        {
            FitPage.Write(reportFile.Stream, verdict, LabelledRow.Of(fit.Pool, fit.Solution.ToPredictor(), fit.Labels, work), work.Notes);
        }

        modelFile?.Commit();
        reportFile?.Commit();
        return new FitSummary(verdict, model, report).ToResult() with { Next = Next(parsed, returned, verdict, model) };
    }

    private void CheckOutputs(ParseResult parsed, string[] outputs)
    {
        string[] sheets = parsed.GetRequiredValue(_sheet);
        string[] sidecars = [.. sheets.Select(Sidecar.PathFor).Append(parsed.GetValue(_sidecar)).OfType<string>()];
        foreach (string output in outputs)
        {
            OutputPath.Check(output, [.. PoolPaths(parsed), .. sheets, .. sidecars]);
            SheetGuard.CheckForOtherOutput(output);
        }

        if (outputs is [string first, string second] && OutputPath.AreSame(first, second))
        {
            throw new InputException($"--output and --report are both {first}. Give each its own file.");
        }
    }

    private SheetFit Solve(ParseResult parsed, ReturnedSheets returned, Work work)
    {
        try
        {
            FitKind kind = parsed.GetValue(_ridge) ? FitKind.Ridge : parsed.GetValue(_exact) ? FitKind.Exact : FitKind.Automatic;
            return SheetFit.Solve(returned, kind, parsed.GetValue(_assist), work);
        }
        catch (PoolChangedException e) when (e.BudgetForNewRows is long total)
        {
            throw new InputException($"{returned.Pool.File.Path} has changed: it has {returned.Pool.RowCount:N0} rows, and had "
                + $"{returned.Sidecar!.PoolRows:N0} when the sheet was chosen. Keep every label, and add rows for the new ones, with: "
                + MoreLabels(parsed, returned, total));
        }
    }

    private string Next(ParseResult parsed, ReturnedSheets returned, FitVerdict verdict, string? model)
    {
        if (verdict.NewTotal is long total && !verdict.WaitsForLabels)
        {
            return MoreLabels(parsed, returned, total);
        }

        string[] asNow = [.. Repeated(parsed, _sheet, _sidecar, _assist, _ridge, _exact)];
        return model is null || verdict.WaitsForLabels
            ? OnSamePool(parsed, "fit", [.. asNow, "--output", model ?? "model.zip"])
            : CommandText.Of(["predict", model, .. PoolPaths(parsed), .. RepeatedReading(parsed), "--output", "scored.csv"]);
    }

    private string MoreLabels(ParseResult parsed, ReturnedSheets returned, long total)
    {
        string[] sheets = parsed.GetRequiredValue(_sheet), budget = ["--labels", $"{total}"];
        string another = Path.ChangeExtension(sheets[0], $"{total}{Path.GetExtension(sheets[0])}");
        IEnumerable<string> Each(string option, IEnumerable<string> paths) => paths.SelectMany(path => new[] { option, path });
        return OnSamePool(parsed, "select", returned.Method == SelectionMethod.Guaranteed
            ? [.. budget, .. Each("--carry", sheets), "--output", another]
            : [.. budget, "--extend", .. Each("--sheet", sheets[1..]), .. Repeated(parsed, _sidecar), "--output", sheets[0]]);
    }
}
