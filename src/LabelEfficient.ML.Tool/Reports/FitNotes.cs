using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>The library's warnings in the tool's terms: a sheet's row numbers, and remedies that a command line has.</summary>
internal static class FitNotes
{
    public static void Say(SheetFit fit, bool savesModel, Work work)
    {
        IEnumerable<string?> notes = fit.Solution.WarningDetails.Select(warning => Word(warning, fit));
        foreach (string note in notes.Append(savesModel ? CoarseScores(fit) : null).OfType<string>())
        {
            work.Note(note);
        }
    }

    private static string? Word(FitWarning warning, SheetFit fit)
    {
        string columns = Printable.Listed([.. warning.Columns.Select(name => CellText.Quote(NameInPool(name, fit)))]);
        return warning.Kind switch
        {
            FitWarningKind.MissingLabels => fit.IsUnweighted || fit.Warns(FitWarningKind.BlanksNotByChance) ? null
                : $"{fit.LabelsMissing:N0} of {fit.Selection.RowIndices.Count:N0} rows have a missing label, and are left out. "
                    + "The figures assume that those are missing by chance.",
            FitWarningKind.BlanksNotByChance =>
                $"The missing labels are not missing by chance: they go with {(columns.Length > 0 ? columns : "the order of the pool")}. "
                + "The fit may be biased, so it has no bound. Fill them in; or take the rows that cannot be labelled out of the pool, "
                + "and keep the other labels in a new sheet with labeleff select --carry.",
            FitWarningKind.SuspectLabels =>
                $"These labels are wildly out, and move the fit: {Printable.Listed([.. warning.Rows.Select(row => Labelled(row, fit))])}. "
                + "They are still in it. Correct any typo, and give a code for 'none', such as -999, to --missing.",
            FitWarningKind.UncoveredRows =>
                $"The model does not cover {Printable.Rows(warning.Rows)} of the pool, because no row like that has a label"
                + $"{(columns.Length > 0 ? $" ({columns})" : "")}. The rest is fitted, and the figures are for the rest. "
                + "To cover it, fill in such a row of the sheet.",
            FitWarningKind.CollinearFeatures when fit.LostFeatures => null,
            FitWarningKind.CollinearFeatures =>
                $"{columns} can be worked out from each other, so their coefficients are not known. Predictions are not affected. "
                + "To read a coefficient, name the repeats in --ignore, and keep the labels in a new sheet with labeleff select --carry.",
            FitWarningKind.ConstantFeatures => $"Nothing is known of the coefficients of {columns}, which never vary.",
            FitWarningKind.EstimateIsLabel =>
                $"The estimate {columns} is the label itself on every labelled row. If it is so on every row, no label needs buying. "
                + "If it was filled in from these labels, the bound is false: empty those cells.",
            FitWarningKind.EstimateUnused => $"The estimate {columns} is blank, constant or follows from the features, so it adds nothing.",
            FitWarningKind.NewRowsUnlabelled =>
                "Too few of the rows that were added to the pool have labels, so there is no bound. Label them, or --extend further.",
            FitWarningKind.FewNewLabels => !fit.AskedForCorrection ? null
                : "--assist and --estimate play no part yet, because most of the labels were carried over. "
                    + $"They apply once {fit.Selection.LabelsForCertificate:N0} rows have labels, or half of the labels are new.",
            FitWarningKind.ScoringPrecision or FitWarningKind.Other => null,
            _ => warning.Message,
        };
    }

    private static string Labelled(long row, SheetFit fit) => $"row {row + 1} ({fit.Labels[row]})";

    private static string NameInPool(string name, SheetFit fit) =>
        Array.IndexOf(fit.Pool.EstimateColumnNames, name) is >= 0 and int estimate ? fit.Pool.Choices.Estimates[estimate] : name;

    private static string? CoarseScores(SheetFit fit)
    {
        const double MostTimesRange = 1e4;
        const double FloatSpacing = 1.2e-7;

        // A feature is about 1 at most, so the coefficients bound the terms that are rounded.
        double size = fit.Solution.Coefficients.Sum(coefficient => Math.Abs(coefficient.Estimate));
        double range = fit.Labels.Values.Max() - fit.Labels.Values.Min();
        if (range > 0 && fit.Labels.Values.Max(Math.Abs) > MostTimesRange * range)
        {
            return "The labels differ only after their fourth digit, and a model's float32 scores have about seven. "
                + "Subtract a constant from the labels for finer scores.";
        }

        return (range > 0 && size > MostTimesRange * range) || fit.Warns(FitWarningKind.ScoringPrecision)
            ? $"The fit has large terms that nearly cancel, so float32 scores may be off by up to {size * FloatSpacing:G2}. "
                + "Centre columns such as a year before taking their powers, or score with the printed coefficients."
            : null;
    }
}
