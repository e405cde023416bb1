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
}
