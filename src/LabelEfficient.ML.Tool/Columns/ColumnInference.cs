using System.Text;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>Decides what each column of a pool is. A column that is partly numbers is an error, never text.</summary>
internal sealed partial class ColumnInference(FileProfile profile, ColumnChoices choices, Action<string> note)
{
    public const string StrayRemedy = "Correct or empty the cell, or name the column in --categorical or --ignore.";

    private const int MostCategoriesUnasked = 1000;

    // Up to this many values read well as categories, whatever they look like.
    private const int FewValues = 12;

    // A column this many ranges away from zero would waste more than four of a float's 24 bits.
    private const double FarFromZero = 16;

    public Column[] Infer() => [.. profile.RealColumns.Where(i => !choices.IsLabel(profile.File.Names[i])).Select(Infer)];

    private static Column Unused(string name, string reason) => new(name, ColumnKind.Unused) { Reason = reason };

    private static string Likeness(string category) =>
        CellText.WithoutSpace(category.Normalize(NormalizationForm.FormKC)).TrimEnd('.').ToUpperInvariant();

    private Column Infer(int index)
    {
        string name = profile.File.Names[index];
        if (choices.Skips(name))
        {
            return Unused(name, "ignored");
        }

        ColumnProfile column = profile[index];
        if (column.Filled == 0)
        {
            return Unused(name, "no values");
        }

        if (choices.Categorical.Contains(name, CsvFile.NameComparer))
        {
            return column.Overflowed
                ? throw new InputException($"{CellText.Quote(name)} has more than {ColumnProfile.MostValues:N0} values, which is too many for --categorical. Group them, or --ignore the column.")
                : AsText(column);
        }

        (string Text, long Count)[] values = [.. column.Values.Where(value => !CellText.IsMissing(value.Text))];
        bool allDiffer = values.Length > 2 && values.All(value => value.Count == 1);
        bool namedLikeId = IdentifierName().IsMatch(name) || (index == 0 && profile.File.IsUnnamed(index));
        if (allDiffer && namedLikeId && column.Dates == 0 && column[Spelling.DecimalPoint].AllWhole)
        {
            return Identifier(name);
        }

        if (Mostly(column.Numbers, value => NumberText.IsNumber(value)))
        {
            return AsValues(column, Spelling.DecimalPoint, namedLikeId);
        }

        if (Mostly(column.Dates, value => DateText.IsDate(value)))
        {
            return AsValues(column, Spelling.DayFirst, namedLikeId: false);
        }

        if (values.Length > FewValues && values.Count(value => NumberText.IsQuantity(value.Text) || NumberText.IsNumber(value.Text)) > 0.9 * values.Length)
        {
            throw profile.Fault(column, column[Spelling.DecimalPoint].FirstFailure!,
                "is a number with a unit. Move the unit to the header, or name the column in --categorical or --ignore.");
        }

        if ((allDiffer && column.Filled == profile.RowCount) || (values.Length > 2 * FewValues && 2L * values.Length > values.Sum(value => value.Count)))
        {
            return Identifier(name);
        }

        if (values.Length > MostCategoriesUnasked)
        {
            note($"{CellText.Quote(name)} has more than {MostCategoriesUnasked:N0} values and is left out. Name it in --categorical to use it.");
            return Unused(name, "too many values");
        }

        return AsText(column);

        // By cells or by values: many numbers among even more question marks are still a column of numbers.
        bool Mostly(long cells, Func<string, bool> test) =>
            2 * cells >= column.Filled || (cells > 0 && 2 * values.Count(value => test(value.Text)) > values.Length);
    }

    private Column Identifier(string name)
    {
        note($"{CellText.Quote(name)} looks like an identifier and is left out of the features.");
        return Unused(name, "identifier");
    }

    private Column AsValues(ColumnProfile column, Spelling either, bool namedLikeId)
    {
        Tally tally = column[profile.SpellingOf(column.Index, either, StrayRemedy)];
        double range = tally.Max - tally.Min;
        if (range == 0)
        {
            return Unused(column.Name, "one value");
        }

        if (range < 1e-150 || Math.Max(-tally.Min, tally.Max) > 1e150)
        {
            throw new InputException($"{CellText.Quote(column.Name)} runs from {tally.Min:G3} to {tally.Max:G3}, which is too extreme to fit. Rescale the column, or --ignore it.");
        }

        if (tally.AllWhole && (namedLikeId || (tally.Counts && tally.Min is 0 or 1 && tally.Count > FewValues)))
        {
            note($"{CellText.Quote(column.Name)} is used as a number. If it holds codes or identifiers, name it in --categorical or --ignore.");
        }

        double origin = either.IsDate() || Math.Max(tally.Min, -tally.Max) > FarFromZero * range ? tally.Min : 0;
        double reach = Math.Max(tally.Max - origin, origin - tally.Min);
        return new Column(column.Name, either.IsDate() ? ColumnKind.Date : ColumnKind.Number)
        {
            Blanks = profile.RowCount - column.Filled,
            Mean = Math.Clamp(tally.Sum / tally.Count, tally.Min, tally.Max),
            Origin = origin,

            // A power of two scales numbers without rounding. A date's top must itself be a date.
            Top = either.IsDate() ? tally.Max : origin + Math.ScaleB(1, Math.ILogB(reach) + 1),
        };
    }

    private Column AsText(ColumnProfile column)
    {
        Dictionary<string, long> counts = column.Values
            .GroupBy(value => value.Text.Length == 0 ? Column.BlankCategory : value.Text)
            .ToDictionary(group => group.Key, group => group.Sum(value => value.Count));
        if (counts.Count == 1)
        {
            return Unused(column.Name, "one value");
        }

        string[] sorted = [.. counts.Keys.Order(StringComparer.Ordinal)];
        if (sorted.GroupBy(Likeness).FirstOrDefault(group => group.Count() > 1) is { } twins)
        {
            note($"{CellText.Quote(column.Name)} has both {string.Join(" and ", twins.Select(text => CellText.Quote(text)))}, which count as different categories. If they are one, spell them alike.");
        }

        // The commonest category makes the best baseline: differences from it have the smallest errors.
        string baseline = sorted.MaxBy(text => counts[text])!;
        return new Column(column.Name, ColumnKind.Text)
        {
            Blanks = counts.GetValueOrDefault(Column.BlankCategory),
            Categories = [baseline, .. sorted.Where(text => text != baseline)],
        };
    }

    [GeneratedRegex(@"^(?i:(.*[-_ .])?(id|uuid|guid)|row|index|key|no\.?|nr\.?|#|unnamed: 0)$|[a-z](Id|ID)$", RegexOptions.CultureInvariant)]
    private static partial Regex IdentifierName();
}
