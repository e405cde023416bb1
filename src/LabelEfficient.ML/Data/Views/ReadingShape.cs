using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>What the columns of a cursor say of its reader. ML.NET never tells a view which column is the label.</summary>
internal sealed class ReadingShape
{
    private readonly DataViewSchema _pool;
    private readonly HashSet<int> _possibleLabels;
    private readonly int[] _labelIsAmong;

    /// <summary>The label is the column of that name. Failing that, it is one of those that the features were not made from.</summary>
    public ReadingShape(IDataView pool, FeatureColumn features)
    {
        _pool = pool.Schema;
        HashSet<string> ingredients = IngredientsOf(pool, features.Column);
        DataViewSchema.Column[] scalars = [.. _pool.Where(column => !column.IsHidden && column.Type is not VectorDataViewType)];
        DataViewSchema.Column[] named = Array.FindAll(scalars, column => column.Name == "Label");
        DataViewSchema.Column[] spare = Array.FindAll(scalars, column => !ingredients.Contains(column.Name));
        _labelIsAmong = [.. (named.Length > 0 ? named : spare.Where(IsReal)).Select(column => column.Index)];

        // A pool with no number to spare has its labels made by a later step, from any of its columns.
        _possibleLabels = [.. (named.Length > 0 ? named : _labelIsAmong.Length > 0 ? spare : scalars).Select(column => column.Index)];
    }

    public static bool IsReal(DataViewSchema.Column column) =>
        column.Type == NumberDataViewType.Single || column.Type == NumberDataViewType.Double;

    /// <summary>Whether the reader asks for the weights, which follow the pool's columns.</summary>
    public bool HasWeights(DataViewSchema.Column[] columns) => columns.Any(column => column.Index == _pool.Count);

    public bool MayBeLabel(DataViewSchema.Column column) => _possibleLabels.Contains(column.Index);

    /// <summary>As <see cref="MayBeLabel"/>, but not a column that a label could only be made from.</summary>
    public bool IsAmongLabels(DataViewSchema.Column column) => _labelIsAmong.Contains(column.Index);

    /// <summary>Whether the reader asks for the pool's label, whichever column that is.</summary>
    public bool HasLabel(DataViewSchema.Column[] columns) =>
        _labelIsAmong.Length > 0 && _labelIsAmong.All(label => columns.Any(column => column.Index == label));

    /// <summary>Whether any trainer could be behind these columns, whatever its label is made from.</summary>
    /// <param name="columns">Those of one cursor.</param>
    /// <param name="mayBeCached">A cache fetches only the columns that it lacks, so the label may come alone.</param>
    public static bool MayTrain(DataViewSchema.Column[] columns, bool mayBeCached) =>
        (mayBeCached || columns.Length > 1)
        && columns.Any(column => column.Type is not VectorDataViewType)
        && columns.Any(column => column.Type is not TextDataViewType);

    private static HashSet<string> IngredientsOf(IDataView pool, DataViewSchema.Column features)
    {
        var names = new HashSet<string>();
        DataViewSchema.Column[] columns = [features];
        foreach (ViewStep step in ViewStep.Of(pool).Lineage.TakeWhile(step => step.Source is not null))
        {
            columns = step.InputsOf(columns);
            names.UnionWith(columns.Select(column => column.Name));
        }

        return names;
    }
}
