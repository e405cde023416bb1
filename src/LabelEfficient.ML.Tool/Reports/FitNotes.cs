using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>The library's warnings in the tool's terms: a sheet's row numbers, and remedies that a command line has.</summary>
internal static class FitNotes
{
    private const double MostTimesRange = 1e4;

    public static void Say(SheetLabels labels, IReadOnlyList<FitWarning> warnings, Work work)
    {
        foreach (string note in warnings.Select(warning => Word(warning, labels, warnings)).OfType<string>())
        {
            work.Note(note);
        }
    }

    /// <summary>What the scores of a line may do that its user would not expect.</summary>
    public static void SayOfScores(SheetFit fit, bool savesModel, Work work)
    {
        string? coarse = savesModel ? CoarseForLabels(fit) ?? CoarseScores(fit) : null;
        foreach (string note in new[] { coarse, NegativeScores(fit, work) }.OfType<string>())
        {
            work.Note(note);
        }
    }

    /// <summary>The same for any model.</summary>
    public static void SayOfScores(SheetLabels labels, bool savesModel, Work work)
    {
        if (savesModel && CoarseForLabels(labels) is string note)
        {
            work.Note(note);
        }
    }

    private static string? NegativeScores(SheetFit fit, Work work)
    {
        if (fit.Labels.Values.Min() < 0 || !(fit.Solution.RootMeanSquaredError > 0))
        {
            return null;
        }

        // A score that is below 0 by far less than the usual error harms nobody.
        double[] weights = [.. fit.Solution.Weights];
        double least = (-0.01 * fit.Solution.RootMeanSquaredError.Value) - fit.Solution.Bias;
        long negative = 0;
        IDataView rows = (fit.Pool with { Precision = FeaturePrecision.Double }).Features();
        foreach (VBuffer<double> row in rows.GetColumn<VBuffer<double>>(FeatureLayout.ColumnName))
        {
            work.Cancellation.ThrowIfCancellationRequested();
            negative += Dot(row, weights) < least ? 1 : 0;
        }

        return 200 * negative < fit.Pool.RowCount ? null
            : $"No label is negative, but the line gives {negative:N0} of the {fit.Pool.RowCount:N0} rows a negative score. "
                + "The model of fit --nonlinear never does.";
    }

    private static double Dot(in VBuffer<double> row, double[] weights)
    {
        ReadOnlySpan<double> values = row.GetValues();
        ReadOnlySpan<int> slots = row.GetIndices();
        double sum = 0;
        for (int k = 0; k < values.Length; k++)
        {
            sum += values[k] * weights[row.IsDense ? k : slots[k]];
        }

        return sum;
    }

    private static string? Word(FitWarning warning, SheetLabels fit, IReadOnlyList<FitWarning> all)
    {
        bool Warns(FitWarningKind kind) => all.Any(other => other.Kind == kind);
        string columns = Printable.Listed([.. warning.Columns.Select(name => CellText.Quote(NameInPool(name, fit)))]);
        string Rows() => Printable.Listed([.. warning.Rows.Select(row => Labelled(row, fit))]);
        return warning.Kind switch
        {
            FitWarningKind.MissingLabels => Warns(FitWarningKind.FewNewLabels) || Warns(FitWarningKind.BlanksNotByChance) ? null
                : $"{fit.LabelsMissing:N0} of {fit.Selection.RowIndices.Count:N0} rows have a missing label, and are left out. "
                    + "The figures assume that those are missing by chance.",
            FitWarningKind.BlanksNotByChance =>
                $"The missing labels are not missing by chance: they go with {(columns.Length > 0 ? columns : "the order of the pool")}. "
                + "The fit may be biased, so it has no bound, error or total. Fill them in; or take the rows that cannot be labelled out "
                + "of the pool, and keep the other labels in a new sheet with labeleff select --carry.",
            FitWarningKind.SuspectLabels =>
                $"These labels are wildly out, and move the fit: {Rows()}. "
                + "They are still in it. Look for a typo in the label or the row's other cells, or for another unit. "
                + "Give a code for 'none', such as -999, to --missing.",
            FitWarningKind.UncoveredRows =>
                $"The model does not cover {Printable.Rows(warning.Rows)} of the pool, because no row like that has a label"
                + $"{(columns.Length > 0 ? $" ({columns})" : "")}. The rest is fitted, and the figures are for the rest. "
                + "To cover it, fill in such a row of the sheet.",
            FitWarningKind.CollinearFeatures when fit is SheetFit { LostFeatures: true } => null,
            FitWarningKind.CollinearFeatures =>
                $"{columns} can be worked out from each other, so their coefficients are not known. Predictions are not affected. "
                + "To read a coefficient, name the repeats in --ignore, and keep the labels in a new sheet with labeleff select --carry.",
            FitWarningKind.ConstantFeatures => $"Nothing is known of the coefficients of {columns}, which never vary.",
            FitWarningKind.EstimateIsLabel =>
                $"The estimate {columns} is the label itself on every labelled row. Up to about {3.0 / fit.Labels.Count:0.##%} of the "
                + "other rows may differ, so there is no bound, and a total's range assumes that none is off by more than a usual label. "
                + "If it was filled in from these labels, empty those cells.",
            FitWarningKind.WildEstimates =>
                $"The estimate {columns} has failure codes or wild values in {Printable.Rows(warning.Rows)}. They count as blanks. "
                + "If they are true, those rows are worth labelling: fill them into the pool, and give it to labeleff select --carry.",
            FitWarningKind.EstimateSawLabels when fit is SheetFit { EstimateChanged: true } => null,
            FitWarningKind.EstimateSawLabels =>
                $"The estimate {columns} varies far more on the labelled rows than on the others, as a model that was trained on "
                + "their labels does. So there is no bound. To do without it, name it in --ignore.",
            FitWarningKind.LabelsSetAside =>
                $"The model did not learn from these labels, as no other is like them: {Rows()}. If they are right, label more such rows.",
            FitWarningKind.RidgeInstead =>
                "Least squares would follow the noise of so few labels, so this is a ridge regression. --exact fits it all the same.",
            FitWarningKind.EstimateUnused => $"The estimate {columns} is blank, constant or follows from the features, so it adds nothing.",
            FitWarningKind.NewRowsUnlabelled =>
                "Too few of the rows that were added to the pool have labels, so there is no bound. Label them, or --extend further.",
            FitWarningKind.WildFeatures =>
                $"There is a wild value in {columns} of {Printable.Rows(warning.Rows)}, which the model took for a blank. "
                + "Correct that cell if it is a typo.",
            FitWarningKind.ScoringPrecision or FitWarningKind.FewNewLabels or FitWarningKind.AssumedRange
                or FitWarningKind.SmallGroups or FitWarningKind.Other => null,
            _ => warning.Message,
        };
    }

    private static string Labelled(long row, SheetLabels fit) => $"row {row + 1} ({Printable.Number(fit.Labels[row])})";

    private static string NameInPool(string name, SheetLabels fit) =>
        Array.IndexOf(fit.Pool.EstimateColumnNames, name) is >= 0 and int estimate ? fit.Pool.Choices.Estimates[estimate] : name;

    private static string? CoarseForLabels(SheetLabels fit) =>
        fit.Labels.Values.Max() - fit.Labels.Values.Min() is > 0 and var range && fit.Labels.Values.Max(Math.Abs) > MostTimesRange * range
            ? "The labels differ only after their fourth digit, and ML.NET's float32 scores have about seven. "
                + "labeleff predict is not affected. For a model in an app, subtract a constant from the labels."
            : null;

    private static string? CoarseScores(SheetFit fit)
    {
        const double FloatSpacing = 1.2e-7;

        // A feature is about 1 at most, so the coefficients bound the terms that are rounded.
        double size = fit.Solution.Coefficients.Sum(coefficient => Math.Abs(coefficient.Estimate));
        double range = fit.Labels.Values.Max() - fit.Labels.Values.Min();
        return (range > 0 && size > MostTimesRange * range) || fit.Warns(FitWarningKind.ScoringPrecision)
            ? $"The fit has large terms that nearly cancel, so ML.NET's float32 scores may be off by up to "
                + $"{Printable.Rounded(size * FloatSpacing)}. "
                + "labeleff predict is not affected. For a model in an app, centre columns such as a year before taking their powers."
            : null;
    }
}
