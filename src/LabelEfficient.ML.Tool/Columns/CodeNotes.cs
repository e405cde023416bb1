using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>Names the columns that are used as numbers and may hold codes, with the option that suits each.</summary>
internal static class CodeNotes
{
    // Each category takes labels, so more than this, or hardly any repeats, are better left out.
    private const int MostCategories = 100;

    public static void Say(IEnumerable<ColumnProfile> columns, Action<string> note)
    {
        foreach (IGrouping<bool, ColumnProfile> alike in columns.GroupBy(SuitsCategories))
        {
            string[] names = [.. alike.Select(column => column.Name)];
            string listed = Printable.Listed([.. names.Select(name => CellText.Quote(name))]);
            string doubt = names.Length == 1 ? "is used as a number. If it holds" : "are used as numbers. If they hold";
            note(alike.Key
                ? $"{listed} {doubt} codes, whose size means nothing, add {OptionText.Of("--categorical", names)}"
                : $"{listed} {doubt} codes, identifiers or row numbers, add {OptionText.Of("--ignore", names)}");
        }
    }

    private static bool SuitsCategories(ColumnProfile column) => column.Values.Count <= Math.Min(MostCategories, 0.9 * column.Filled);
}
