using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;

namespace LabelEfficient.ML.Regression;

/// <summary>The part of a pool that some labels can speak for, when none is had for a rare category or the like.</summary>
/// <param name="Uncovered">The ascending rows that lie outside the span of the labelled ones.</param>
/// <param name="Basis">Of the other rows.</param>
/// <param name="Slots">The features that set the uncovered rows apart.</param>
internal sealed record Coverage(long[] Uncovered, Basis Basis, int[] Slots)
{
    /// <summary>Null if most of the pool is uncovered: the labels are then simply too few.</summary>
    public static Coverage? Of(WhitenedPool pool, Basis basis, ILabelledRows labelled)
    {
        Matrix missing = Solver.FactorAnswered(labelled, basis).NullVectors();
        Orthogonal.Normalize(missing, pool.Cores);
        Matrix directions = missing.Transpose();
        long most = Math.Min(pool.Count / 2, WhitenedPool.MostRowsInMemory);
        var uncovered = new List<long>();
        pool.Scan("Finding the rows that no label covers", MarkOutside, block =>
        {
            for (int i = 0; i < block.Count && uncovered.Count <= most; i++)
            {
                if (block.Marks[i] == 1)
                {
                    uncovered.Add(block.First + i);
                }
            }
        });
        if (uncovered.Count == 0 || uncovered.Count > most)
        {
            return null;
        }

        long[] rows = [.. uncovered];
        Basis covered = Factorizer.FactorPool(Without(pool.Rows, rows));
        return new Coverage(rows, covered, Collinearity.Lost(basis, covered));

        void MarkOutside(WhitenedBlock block)
        {
            var parts = new double[block.Count];
            block.WhitenAll();
            Vectors.SquaredNorms(Product.Of(block.Whitened.Top(block.Count), directions, Cores.One), parts);
            for (int i = 0; i < block.Count; i++)
            {
                block.Marks[i] = parts[i] > 1e-6 * block.Leverage[i] ? 1 : 0;
            }
        }
    }

    /// <summary>The source with some ascending rows set to zero, so that they add nothing to any sum.</summary>
    public static IRowSource Without(IRowSource rows, long[] leftOut) =>
        leftOut.Length == 0 ? rows : new ScaledRows(rows, (block, i) => Array.BinarySearch(leftOut, block.First + i) < 0 ? 1 : 0);
}
