using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Sheets;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>A coefficient in its column's own units.</summary>
/// <param name="Known">False if other values would fit as well, or no label bears on it.</param>
internal sealed record Term(string Name, double Estimate, double? StandardError, double? Lower, double? Upper, bool Known)
{
    public static readonly string[] Headings = ["Term", "Coefficient", "Std. error", "95% from", "to"];

    private const int MostListed = 60;

    /// <summary>The intercept, and then in the order of the pool's columns.</summary>
    public static Term[] Of(SheetFit fit) => [.. InOrder(fit).Select(term => term.Term)];

    /// <summary>Of many terms, those that count most, and a line for the rest.</summary>
    public static IEnumerable<string[]> TableRows(SheetFit fit)
    {
        (Term Term, double Size)[] terms = InOrder(fit);
        if (terms.Length <= MostListed)
        {
            return terms.Select(term => term.Term.ToCells());
        }

        IEnumerable<string[]> largest = terms.OrderByDescending(term => term.Size).Take(MostListed / 3).Select(term => term.Term.ToCells());
        return largest.Append([$"({terms.Length - (MostListed / 3):N0} smaller terms; --json has all)", "", "", "", ""]);
    }

    private static (Term Term, double Size)[] InOrder(SheetFit fit)
    {
        HashSet<string> unknown = [.. fit.Solution.WarningDetails.Where(MakesUnknown).SelectMany(warning => warning.Columns)];
        ILookup<string, (Feature Feature, Coefficient Own)> byColumn =
            fit.Pool.Layout.Features.Zip(fit.Solution.Coefficients.Skip(1)).ToLookup(pair => pair.First.Column.Name);
        return
        [
            (Scaled("(intercept)", fit.Solution.Coefficients[0], 1), double.PositiveInfinity),
            .. fit.Pool.Columns.SelectMany(column => byColumn[column.Name])
                .Select(pair => (Scaled(pair.Feature.Name, pair.Own, pair.Feature.PerUnit), Math.Abs(pair.Own.Estimate))),
        ];

        Term Scaled(string name, Coefficient own, double perUnit)
        {
            double? scale = fit.IsVoid ? null : perUnit;
            bool isKnown = !unknown.Contains(name);
            return new(name, own.Estimate * perUnit, own.StandardError * scale, own.Lower * scale, own.Upper * scale, isKnown);
        }
    }

    private static bool MakesUnknown(FitWarning warning) =>
        warning.Kind is FitWarningKind.CollinearFeatures or FitWarningKind.ConstantFeatures or FitWarningKind.UncoveredRows;

    private string[] ToCells() =>
        [Name, Known ? Printable.Number(Estimate) : "not known", .. new[] { StandardError, Lower, Upper }.Select(Printable.Number)];
}
