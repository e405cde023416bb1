using System.Runtime.CompilerServices;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Features;

/// <summary>The type in which the library is given the features. A selection's fingerprint depends on it.</summary>
internal enum FeaturePrecision
{
    Single,
    Double,
}

/// <summary>One pass over the rows of a pool's blocks.</summary>
internal sealed class FeaturePass(IEnumerable<FeatureBlock> blocks) : IDisposable
{
    private readonly IEnumerator<FeatureBlock> _blocks = blocks.GetEnumerator();
    private FeatureBlock? _block;
    private int _count;
    private int _offset = -1;
    private long _index = -1;

    public Row Row => new(_block!.Rows, _offset, _index);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveNext()
    {
        _index++;
        _offset++;
        while (_offset >= _count)
        {
            if (!_blocks.MoveNext())
            {
                return false;
            }

            _block = _blocks.Current;
            (_offset, _count) = (0, _block.Rows.Count);
        }

        return true;
    }

    public Delegate Getter(FeaturePrecision precision) => precision == FeaturePrecision.Double
        ? new ValueGetter<VBuffer<double>>((ref VBuffer<double> features) => _block!.Get(_offset, ref features))
        : new ValueGetter<VBuffer<float>>((ref VBuffer<float> features) => _block!.Get(_offset, ref features));

    public void Dispose() => _blocks.Dispose();
}
