using System.Runtime.CompilerServices;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Sampling;

/// <summary>A split of the tree. A child is the index of another split, or the complement of a leaf's index.</summary>
internal readonly record struct Split(double Threshold, int Below, int Above);

/// <summary>
/// A binary tree over whitened rows whose leaves hold about one label's worth of probability each, or more where
/// that would be very few rows. It decides only which rows compete: any tree gives the right probabilities, and a
/// better one a lower variance.
/// </summary>
internal sealed class MassTree(Split[] splits, Matrix directions)
{
    public Split[] Splits => splits;

    public Matrix Directions => directions;

    public int Leaves => splits.Length + 1;

    public int Root => splits.Length > 0 ? 0 : ~0;

    /// <summary>Leaves each row's leaf in the block's marks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Route(WhitenedBlock block)
    {
        Span<int> nodes = block.Marks.AsSpan(0, block.Count);
        nodes.Fill(Root);

        // A level at a time: the rows' walks are independent, so the processor overlaps their cache misses.
        for (bool moving = true; moving;)
        {
            moving = false;
            for (int i = 0; i < nodes.Length; i++)
            {
                int node = nodes[i];
                if (node >= 0)
                {
                    ref Split split = ref splits[node];
                    int above = Vectors.Dot(block.Rows.PaddedRow(i), directions.PaddedRow(node)) > split.Threshold ? 1 : 0;
                    nodes[i] = split.Below + (above * (split.Above - split.Below));
                    moving = true;
                }
            }
        }

        foreach (ref int node in nodes)
        {
            node = ~node;
        }
    }
}
