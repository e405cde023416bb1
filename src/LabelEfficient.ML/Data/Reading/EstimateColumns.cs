using LabelEfficient.ML.Common;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>The columns of a pool that hold the user's own estimates of the label.</summary>
internal static class EstimateColumns
{
    private const string Role = NumberColumn.Estimate;

    public static NumberColumn[] Find(DataViewSchema schema, IReadOnlyList<string> names, string? labelName = null)
    {
        ColumnErrors.CheckLabelIsNotAmong(labelName, estimates: names);
        return [.. names.Select(name => NumberColumn.Find(schema, name, Role))];
    }

    /// <summary>The pool's rows, read from the source, with the estimates, any texts and then any group as their extras.</summary>
    public static IRowSource Beside(
        DataViewRows pool, IReadOnlyList<string> names, GroupColumn? groups = null, TextTickets? texts = null, string role = Role)
    {
        NumberColumn[] estimates = [.. names.Select(name => NumberColumn.Find(pool.View.Schema, name, role))];
        DataViewSchema.Column[] grouping = groups is null ? [] : [groups.Find(pool.View.Schema)];
        DataViewSchema.Column[] words = texts is null ? [] : [TextColumn.Beside(pool.View.Schema, pool.Column.Name)!.Value];
        DataViewSchema.Column[] columns = [.. estimates.Select(estimate => estimate.Column), .. words, .. grouping];
        var extras = new ExtraColumns(columns, columns.Length, Bind, Check);
        return columns.Length == 0 ? pool : pool with { Spool = null, Extras = extras };

        Action<double[][], int> Bind(DataViewRow row)
        {
            Func<double>[] readers =
            [
                .. estimates.Select(one => one.Reader(row)),
                .. words.Select(one => texts!.Reader(row, one)),
                .. grouping.Select(one => groups!.Reader(row, one)),
            ];
            return (extras, i) =>
            {
                for (int k = 0; k < readers.Length; k++)
                {
                    extras[k][i] = readers[k]();
                }
            };
        }

        void Check(double[][] extras, int i, long position)
        {
            for (int k = 0; k < estimates.Length; k++)
            {
                estimates[k].CheckValue(extras[k][i], position);
            }
        }
    }
}
