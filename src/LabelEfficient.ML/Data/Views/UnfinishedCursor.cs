using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>A cursor of an <see cref="UnfinishedView"/>, over the chosen rows or over every row.</summary>
/// <param name="schema">The pool's columns, the weights, and whether a row was chosen.</param>
/// <param name="active">Which of them were asked for.</param>
/// <param name="chosen">The chosen rows.</param>
/// <param name="limited">The columns that are read for the chosen rows alone. In any other row they are NaN.</param>
/// <param name="everyRow">The other columns; null to give the chosen rows alone.</param>
internal sealed class UnfinishedCursor(
    DataViewSchema schema, bool[] active, ChosenRowsView chosen, DataViewSchema.Column[] limited, DataViewRowCursor? everyRow)
    : DataViewRowCursor
{
    private readonly DataViewRowCursor _chosen = chosen.GetRowCursor(limited);

    public override long Position => Rows.Position;

    public override long Batch => 0;

    public override DataViewSchema Schema => schema;

    private DataViewRowCursor Rows => everyRow ?? _chosen;

    private bool IsChosen => Position >= 0
        ? everyRow is null || (_chosen.Position >= 0 && chosen.Rows.Positions[_chosen.Position] == Position)
        : throw ViewColumns.NoCurrentRow();

    public override bool MoveNext()
    {
        if (!Rows.MoveNext())
        {
            return false;
        }

        long[] positions = chosen.Rows.Positions;
        if (everyRow is not null && _chosen.Position + 1 is var next && next < positions.Length && positions[next] == Position)
        {
            _chosen.MoveNext();
        }

        return true;
    }

    public override bool IsColumnActive(DataViewSchema.Column column) => active[column.Index];

    public override ValueGetter<DataViewRowId> GetIdGetter() => Rows.GetIdGetter();

    public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column)
    {
        ViewColumns.CheckGetter<TValue>(this, column);
        if (column.Index >= schema.Count - 2)
        {
            bool isWeight = column.Index == schema.Count - 2;
            return ViewColumns.As<TValue>(
                (ref float value) => value = !IsChosen ? 0 : isWeight ? chosen.Weights.Values[_chosen.Position] : 1);
        }

        if (everyRow is null || limited.All(other => other.Index != column.Index))
        {
            return Rows.GetGetter<TValue>(Rows.Schema[column.Index]);
        }

        ValueGetter<TValue> getter = _chosen.GetGetter<TValue>(_chosen.Schema[column.Index]);
        var missing = (TValue)(typeof(TValue) == typeof(float) ? (object)float.NaN : double.NaN);
        return (ref TValue value) =>
        {
            value = missing;
            if (IsChosen)
            {
                getter(ref value);
            }
        };
    }

    protected override void Dispose(bool disposing)
    {
        _chosen.Dispose();
        everyRow?.Dispose();
        base.Dispose(disposing);
    }
}
