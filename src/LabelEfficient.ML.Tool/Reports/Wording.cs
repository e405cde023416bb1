using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>Sentences that the linear and the nonlinear fit share.</summary>
internal static class Wording
{
    /// <summary>The most features or columns in a table that fit prints.</summary>
    public const int MostPrinted = 6;

    public const string NeedsOtherColumns = "More labels would not change that. It needs other columns: add some that bear on the label "
        + "to the pool, and keep these labels in a new sheet with labeleff select --carry.";

    public const string NoErrorSeen = "The model fits every label exactly, but how far off it is on the other rows is unknown.";

    public const string BlanksHideError = "How good the model is on rows like those whose labels are missing is unknown.";

    public const string FollowsExactly = "These labels follow from the columns exactly, so more like them would not help. "
        + "If a column was worked out from the label, name it in --ignore, and keep the labels with labeleff select --carry.";

    /// <summary>Why a fit has no bound.</summary>
    public static string WhyUnknown(this SheetFit fit) =>
        fit.LostFeatures ? "rounding lost a feature"
        : fit.EstimateChanged || fit.Warns(FitWarningKind.EstimateSawLabels) ? "an estimate may have seen these labels"
        : fit.IsUnweighted ? $"a bound takes {fit.Selection.LabelsForCertificate - fit.Source.Sheets.CarriedRows.Length:N0} new labels "
            + "beside those carried over"
        : fit.Warns(FitWarningKind.BlanksNotByChance) ? "the missing labels are not missing by chance"
        : fit.Warns(FitWarningKind.NewRowsUnlabelled) ? "too few of the pool's new rows have labels"
        : fit.Warns(FitWarningKind.FewDifferences)
            ? fit.Solution.RootMeanSquaredError is null ? "no label shows an error" : "too few labels differ from the rest"
        : fit.Warns(FitWarningKind.EstimateIsLabel) ? "no label differs from the estimate"
        : "there are too few labels to say";

    public static string Range(Figure figure) => $"{Printable.Rounded(figure.Lower)} to {Printable.Rounded(figure.Upper)}";

    /// <param name="range">Of the error, if it is known.</param>
    public static string Quality(double error, Figure? range, double? explained, bool? beatsAverage)
    {
        string within = range is null ? "" : $", likely from {Range(range)}";
        string typical = $"The model's predictions are typically off by {Printable.Rounded(error)} (root mean squared error{within}).";
        return explained is not double share ? $"{typical} Every label is the same."
            : beatsAverage == true ? $"{typical} It explains {Share(share)} of the variation in the label (R²)."
            : $"{typical} It explains nothing: it does about as well as the average label would.";
    }

    public static IEnumerable<string> EstimateErrors(SheetFit fit) => fit.EstimateErrors.Select(estimate =>
        $"The estimate {CellText.Quote(estimate.Name)} is typically off by {Printable.Rounded(estimate.Error.RootMeanSquaredError.Value)} "
        + $"(likely from {Range(estimate.Error.RootMeanSquaredError)})"
        + (estimate.Error.RSquared is { } share
            ? $", with an R² of {Share(share.Value)} ({Share(share.Lower)} to {Share(share.Upper)})."
            : "."));

    public static object EstimateErrorsAsJson(SheetFit fit) =>
        fit.EstimateErrors.Select(estimate => new { estimate.Name, estimate.Error.RootMeanSquaredError, estimate.Error.RSquared });

    /// <summary>What the fit rests on, and where the rest of its table is if that was cut.</summary>
    public static string Basis(long used, long missing, int shown, int all, string noun) =>
        $"Labels: {used:N0} used{(missing > 0 ? $", {missing:N0} missing" : "")}."
        + (shown < all ? $" These are the leading {shown} of {all:N0} {noun}; --json and --report have them all." : "");

    public static string[] Suspects(int count) =>
        count == 0 ? [] : [$"{Printable.Count(count, "label")} may be wrong, and would distort these figures."];

    public static string[] CheckSuspects(int count) =>
        count == 0 ? [] : ["Check the labels that the note names. If you correct any, fit again. If they are right, go on as below."];

    public static IEnumerable<string> Wrote(params string?[] paths) => paths.OfType<string>().Select(path => $"Wrote {path}.");

    // Never rounded up to 100%.
    private static string Share(double explained) => $"{Math.Floor(1000 * explained) / 10:0.#}%";
}
