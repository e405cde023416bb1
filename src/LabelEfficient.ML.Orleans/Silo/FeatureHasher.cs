using System.IO.Hashing;
using System.Runtime.InteropServices;
using LabelEfficient.ML.Wire;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Silo;

/// <summary>Fingerprints a copy's features, and reads no other column. Sparse and dense rows hash alike.</summary>
internal static class FeatureHasher
{
    public static Fingerprint Of(IDataView view, string columnName, Pulse pulse, CancellationToken token)
    {
        if (view.Schema.GetColumnOrNull(columnName) is not { Type: VectorDataViewType { IsKnownSize: true } type } column)
        {
            throw new InvalidOperationException($"It has no vector '{columnName}', which another copy has. Featurize every copy alike.");
        }

        var values = new XxHash3();
        long rows = type.ItemType == NumberDataViewType.Double
            ? Append<double>(values, view, column, pulse, token)
            : Append<float>(values, view, column, pulse, token);
        return new Fingerprint(columnName, rows, HashOfSlots(column), values.GetCurrentHashAsUInt64());
    }

    private static long Append<T>(XxHash3 hash, IDataView view, DataViewSchema.Column column, Pulse pulse, CancellationToken token)
        where T : struct
    {
        using DataViewRowCursor cursor = OpenOne(view, column);
        ValueGetter<VBuffer<T>> getter = cursor.GetGetter<VBuffer<T>>(column);
        VBuffer<T> row = default;
        var dense = new T[((VectorDataViewType)column.Type).Size];
        long rows = 0;
        for (; cursor.MoveNext(); rows++)
        {
            token.ThrowIfCancellationRequested();
            getter(ref row);
            dense = row.Length > dense.Length ? new T[row.Length] : dense;
            row.CopyTo(dense);
            hash.Append(MemoryMarshal.AsBytes(dense.AsSpan(0, row.Length)));
            pulse.Beat();
        }

        return rows;
    }

    // Behind a transform, GetRowCursor starts threads that read ahead.
    private static DataViewRowCursor OpenOne(IDataView view, DataViewSchema.Column column)
    {
        DataViewRowCursor[] cursors = view.GetRowCursorSet([column], 1);
        if (cursors.Length == 1)
        {
            return cursors[0];
        }

        Array.ForEach(cursors, cursor => cursor.Dispose());
        return view.GetRowCursor([column]);
    }

    private static ulong HashOfSlots(DataViewSchema.Column column)
    {
        VBuffer<ReadOnlyMemory<char>> names = default;
        if (column.HasSlotNames())
        {
            column.GetSlotNames(ref names);
        }

        var type = (VectorDataViewType)column.Type;
        string slots = $"{type.ItemType}\0{string.Join('\0', names.DenseValues())}";
        return XxHash3.HashToUInt64(MemoryMarshal.AsBytes(slots.AsSpan()), seed: type.Size);
    }
}
