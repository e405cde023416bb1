using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>The values of one column that have been fetched for the chosen rows.</summary>
internal abstract class ColumnMemory
{
    private const long MostVectorValues = 1 << 23;

    /// <summary>Null for a type that trainers do not read, or for vectors past 32 MB.</summary>
    public static ColumnMemory? For(DataViewType type, int rows) => type switch
    {
        _ when type.RawType == typeof(float) => Plain<float>(rows),
        _ when type.RawType == typeof(double) => Plain<double>(rows),
        _ when type.RawType == typeof(bool) => Plain<bool>(rows),
        _ when type.RawType == typeof(int) => Plain<int>(rows),
        _ when type.RawType == typeof(uint) => Plain<uint>(rows),
        _ when type.RawType == typeof(long) => Plain<long>(rows),
        TextDataViewType => Plain<ReadOnlyMemory<char>>(rows),
        VectorDataViewType { IsKnownSize: true } vector
            when type.RawType == typeof(VBuffer<float>) && (long)rows * vector.Size <= MostVectorValues =>
            new ColumnMemory<VBuffer<float>>(rows, (in VBuffer<float> from, ref VBuffer<float> to) => from.CopyTo(ref to)),
        _ => null,
    };

    private static ColumnMemory<T> Plain<T>(int rows) => new(rows, (in T from, ref T to) => to = from);
}

internal sealed class ColumnMemory<T>(int rows, ColumnMemory<T>.Copy copy) : ColumnMemory
{
    private readonly T[] _values = new T[rows];
    private readonly bool[] _known = new bool[rows];

    public delegate void Copy(in T from, ref T to);

    public IEnumerable<(int Row, T Value)> Known => Enumerable.Range(0, rows).Where(row => _known[row]).Select(row => (row, _values[row]));

    public void Get(int row, ref T value, ValueGetter<T> fetch)
    {
        if (!Volatile.Read(ref _known[row]))
        {
            // Two cursors that reach a row together must not both pay for it.
            lock (_known)
            {
                if (!_known[row])
                {
                    fetch(ref _values[row]);
                    Volatile.Write(ref _known[row], true);
                }
            }
        }

        copy(in _values[row], ref value);
    }
}
