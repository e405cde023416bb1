using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Transforms;

/// <summary>One cursor's scratch space for scoring. A row gets the same bits alone as in a block, and NaN if a feature is not finite.</summary>
internal sealed class RowScorer(LeverageModel model, int capacity)
{
    private readonly RowShift _shift = new(model.Shift, model.Layout);
    private readonly RowBlock _block = new(capacity, model.Layout.Width);
    private readonly Matrix _whitened = new(capacity, model.Map.Outputs);
    private RawRows? _single;
    private VBuffer<float> _features;

    public float Score(in VBuffer<float> features)
    {
        _features = features;
        _single ??= new RawRows<float>((ref VBuffer<float> value) => value = _features, model.Layout, 1);
        _single.Clear();
        _single.Read(0);
        float score = 0;
        Score(_single, new Span<float>(ref score));
        return score;
    }

    public void Score(RawRows rows, Span<float> scores)
    {
        _block.Reset(0, rows.Count);
        bool usable = rows.Convert(_block, _shift) < 0;
        _block.Apply(model.Map, _whitened);
        for (int i = 0; i < rows.Count; i++)
        {
            scores[i] = usable || rows.UnusableSlot(i) < 0 ? (float)Vectors.SquaredNorm(_whitened.PaddedRow(i)) : float.NaN;
        }
    }
}
