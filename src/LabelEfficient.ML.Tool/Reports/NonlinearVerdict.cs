using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>Whether the nonlinear model is any good, which columns it rests on, and whether more labels would help.</summary>
internal sealed class NonlinearVerdict(SheetLabels labels, NonlinearSolution solution) : IVerdict
{
    public static readonly string[] Headings = ["Column", "Moves a prediction by"];

    // If the second half of the labels took less than this off the error, as many again will take off less still.
    private const double WorthDoubling = 0.05;

    // An error below this share of the labels' deviation is only rounding.
    private const double Rounding = 1e-4;

    public SheetLabels Labels => labels;

    public NonlinearSolution Solution => solution;

    /// <summary>The columns, those that count most first.</summary>
    public ColumnPart[] Parts { get; } = ColumnPart.Of(labels.Pool, solution);

    public IEnumerable<string[]> TableRows => Parts.Select(part => new[] { part.Column.Name, Printable.Rounded(part.Effect.Size) });

    public long? NewTotal => Math.Min(labels.Pool.RowCount, Math.Max(50, 2L * labels.Selection.RowIndices.Count)) is var total
        && total > labels.Selection.RowIndices.Count ? total : null;

    public NextStep Step => solution switch
    {
        { RootMeanSquaredError: null } when labels.LabelsMissing > 0 => NextStep.FillBlanks,
        { RootMeanSquaredError: null } when NewTotal is not null => NextStep.MoreLabels,
        { BeatsAverage: false, SuspectRows.Count: 0 } => NextStep.OtherColumns,
        _ when IsExact => NextStep.Predict,
        _ when IsStillFalling && HasManyBlanks => NextStep.FillBlanks,
        _ when IsStillFalling && NewTotal is not null => NextStep.MoreLabels,
        _ => NextStep.Predict,
    };

    public string[] Headline => solution is { RootMeanSquaredErrorRange: { } error, LinearRootMeanSquaredError: { } line }
        ?
        [
            Wording.Quality(error.Value, error, solution.RSquared, solution.BeatsAverage),
            $"A line on the same labels is off by {Printable.Rounded(line.Value)} ({Wording.Range(line)}). Both are measured on labels "
                + "that were held out. A nonlinear model has no certificate.",
            .. Wording.Suspects(solution.SuspectRows.Count),
        ]
        : HasBiasedBlanks ? [Wording.BlanksHideError]
        : ["Too few labels were drawn to say how good the model is. A nonlinear model has no certificate."];

    public string[] Advice => [OnLabels, .. Wording.CheckSuspects(solution.SuspectRows.Count)];

    private bool HasBiasedBlanks => solution.WarningDetails.Any(warning => warning.Kind == FitWarningKind.BlanksNotByChance);

    private bool IsExact => 1 - solution.RSquared < Rounding * Rounding;

    private bool IsStillFalling => solution.RootMeanSquaredError < (1 - WorthDoubling) * solution.RootMeanSquaredErrorWithHalfTheLabels;

    // A few blanks are taken for labels that cannot be had.
    private bool HasManyBlanks => labels.LabelsMissing > labels.Labels.Count / 10;

    private string OnLabels => (Step, solution.RootMeanSquaredErrorWithHalfTheLabels) switch
    {
        (NextStep.OtherColumns, _) => $"The model explains nothing. {Wording.NeedsOtherColumns}",
        _ when IsExact => Wording.FollowsExactly,
        (_, double half) => $"Half of these labels would have left an error of {Printable.Rounded(half)}. " + Step switch
        {
            NextStep.FillBlanks => $"It is still falling, so fill in the {labels.LabelsMissing:N0} that are missing.",
            NextStep.MoreLabels => "It is still falling, so more would help. If it is low enough already, go on to labeleff predict.",
            _ => NewTotal is null ? "Every row has been asked for." : "More would hardly help.",
        },
        _ when HasBiasedBlanks => "Fill in the labels that are missing.",
        _ => "Label more rows to learn the model's error.",
    };

    public Result ToResult(string? modelPath, string? reportPath)
    {
        var json = new
        {
            PoolRows = labels.Selection.PoolSize,
            labels.Selection.Rank,
            Columns = ColumnSummary.Of(labels.Pool),
            labels.Source.Method,
            Nonlinear = true,
            solution.LabelsUsed,
            labels.LabelsMissing,
            solution.RootMeanSquaredError,
            solution.RootMeanSquaredErrorRange,
            solution.RSquared,
            solution.RSquaredRange,
            solution.LinearRootMeanSquaredError,
            solution.LinearRSquared,
            solution.RootMeanSquaredErrorWithHalfTheLabels,
            SuspectRows = solution.SuspectRows.Select(row => row + 1),
            Contributions = Parts.Select(part => new { part.Column.Name, part.Effect.Size }),
            Excess = (object?)null,
            Model = modelPath,
            Report = reportPath,
        };
        return new Result(json, printer =>
        {
            Array.ForEach([.. Headline, ""], printer.Line);
            printer.Table(Headings, 1, TableRows.Take(Wording.MostPrinted));
            printer.Line(Wording.Basis(solution.LabelsUsed, labels.LabelsMissing, Wording.MostPrinted, Parts.Length, "columns"));
            IEnumerable<string> wroteModel = Wording.Wrote(modelPath)
                .Select(line => $"{line} It holds the labelled rows' features, and loading it takes the LabelEfficient.ML package.");
            Array.ForEach([.. Advice, .. wroteModel, .. Wording.Wrote(reportPath)], printer.Line);
        });
    }
}
