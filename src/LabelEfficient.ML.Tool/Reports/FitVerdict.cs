using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>Whether the model is any good and whether more labels would help, in words that the terminal and the page share.</summary>
internal sealed record FitVerdict(SheetFit Fit, double Target)
{
    public bool IsMet => Fit.Excess?.UpperBound <= Target;

    /// <summary>The labels in all at which the target would be met; null if that is not known.</summary>
    public long? Needed => IsMet ? Solution.LabelsUsed : NeededFor(Target);

    /// <summary>Whether the sheet's own labels are what to correct or fill in next.</summary>
    public bool WaitsForLabels => Solution.SuspectRows.Count > 0 || WaitsForBlanks;

    /// <summary>The size to which the sheet should grow; null if it should not.</summary>
    public long? NewTotal
    {
        get
        {
            long chosen = Fit.Selection.RowIndices.Count;
            long forBound = Fit.Selection.LabelsForCertificate;
            bool newRowsLack = Fit.Warns(FitWarningKind.NewRowsUnlabelled) && Fit.LabelsMissing == 0;
            long total = Needed ?? Math.Max(forBound, newRowsLack ? Math.Min(2 * chosen, Fit.Selection.PoolSize) : 0);
            return total > chosen && !Fit.IsRidge && !Fit.LostFeatures ? total : null;
        }
    }

    private string Quality
    {
        get
        {
            if (Solution.RootMeanSquaredError is not double error)
            {
                return $"The {(Fit.IsUnweighted ? "new " : "")}labels are too few to say how good the model is.";
            }

            string typical = $"The model's predictions are typically off by {Printable.Rounded(error)} (root mean squared error)";
            return Solution.RSquared is not double explained ? $"{typical}. Every label is the same."
                : Solution.BeatsAverage == true ? $"{typical}. It explains {Share(explained)} of the variation in the label (R²)."
                : $"{typical}. It explains nothing: it does about as well as the average label would."
                    + (IsMet && Solution.SuspectRows.Count == 0 ? " More labels would not change that. It needs other features." : "");
        }
    }

    /// <summary>The opening lines.</summary>
    public string[] Headline => Solution.SuspectRows.Count is > 0 and int count
        ? [Quality, Closeness, $"{Printable.Count(count, "label")} may be wrong, and would distort these figures."]
        : [Quality, Closeness];

    private string Closeness => Fit.Excess switch
    {
        { UpperBound: 0 } => "It is the fit that every label would give.",
        { } excess => $"Its error is about {Printable.TypicalError(excess.Estimate)} above what every label would give, "
            + $"and at most {Printable.TypicalError(excess.UpperBound)} with 95% confidence.",
        _ when Fit.IsRidge => $"It is a ridge regression (penalty {Printable.Rounded(Solution.L2Regularization)}), which has no bound. "
            + (Solution.LabelsUsed >= Fit.Selection.LabelsForCertificate ? "These labels are enough for one: fit --exact gives it."
                : "Judge it by that error, and add rows with labeleff select --extend for as long as the error falls."),
        _ => $"How close it is to the fit that every label would give is unknown, because {WhyUnknown}.",
    };

    public string Advice => NewTotal switch
    {
        _ when IsMet => "met.",
        long total when WaitsForBlanks => $"fill in the {Fit.LabelsMissing:N0} labels that are missing. "
            + $"Then, or if they cannot be had, add rows with labeleff select --extend --labels {total}.",
        long total when Needed is not null => $"about {total - Solution.LabelsUsed:N0} more labels.",
        long total => $"it takes {total:N0} labels to learn how many are needed.",
        _ => WaitsForBlanks ? "fill in the labels that are missing." : "cannot be judged.",
    };

    public string? AssistHint => Fit is { ExcessIfAssisted: double assisted, Excess.Estimate: double plain }
        ? $"With --assist, the same labels would cut the excess by about {1 - (assisted / plain):0%}, to {Printable.Percent(assisted)}."
        : null;

    private LeastSquaresSolution Solution => Fit.Solution;

    // A few blanks are taken for labels that cannot be had.
    private bool WaitsForBlanks => !IsMet && !Fit.IsRidge && Fit.LabelsMissing > (NewTotal is null ? 0 : Fit.Labels.Count / 10);

    private string WhyUnknown =>
        Fit.LostFeatures ? "rounding lost a feature"
        : Fit.IsUnweighted ? $"a bound takes {Fit.Selection.LabelsForCertificate - Fit.Source.Sheets.CarriedRows.Length:N0} new labels "
            + "beside those carried over"
        : Fit.Warns(FitWarningKind.BlanksNotByChance) ? "the missing labels are not missing by chance"
        : Fit.Warns(FitWarningKind.NewRowsUnlabelled) ? "too few of the pool's new rows have labels"
        : "there are too few labels to say";

    public long? NeededFor(double target) => Fit.Excess is null ? null : Fit.Selection.LabelsNeededFor(Solution, target);

    // Never rounded up to 100%.
    private static string Share(double explained) => $"{Math.Floor(1000 * explained) / 10:0.#}%";
}
