using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Sampling;

/// <summary>
/// Finds each row's leaf in a <see cref="MassTree"/>. The whitener is applied once to the tree's directions, so no row
/// needs whitening: (xW)·v = x·(Wv).
/// </summary>
internal sealed class TreeRouter(MassTree tree, LinearMap whitener, Cores cores)
{
    // These rows go down together, a level at a time. They stay in the first-level cache, and their cache misses overlap.
    private const int Group = 32;

    // A whitened row and a direction are at most 1 long.
    private const double Rounding = 1e-11;

    private readonly Matrix _directions = Product.Of(whitener.Matrix, tree.Directions.Transpose(), cores).Transpose();

    /// <summary>Makes a sparse block dense, so that a row's leaf does not depend on how it was stored.</summary>
    public void Route(RowBlock block, int[] leaves)
    {
        Span<int> nodes = leaves.AsSpan(0, block.Count);
        if (tree.Splits.Length == 0)
        {
            nodes.Clear();
        }
        else if (Avx512F.IsSupported)
        {
            Route<Simd512, Vector512<double>>(block.Densify(), nodes);
        }
        else if (Avx2.IsSupported)
        {
            Route<Simd256, Vector256<double>>(block.Densify(), nodes);
        }
        else
        {
            Route<Simd128, Vector128<double>>(block.Densify(), nodes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal unsafe void Route<TSimd, TVector>(Matrix rows, Span<int> leaves)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        // The rows and the directions have the same columns, and so the same stride.
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Stride, _directions.Stride);
        Span<Walk> walks = stackalloc Walk[Group];
        fixed (double* values = &rows.Top(leaves.Length).Origin, directions = &_directions.Origin)
        {
            for (int first = 0; first < leaves.Length; first += Group)
            {
                int count = Math.Min(Group, leaves.Length - first);
                for (int k = 0; k < Group; k++)
                {
                    // Places past the count are projected too, so they must name some row.
                    walks[k] = new Walk { Row = first + Math.Min(k, count - 1), Node = tree.Root };
                }

                while (count > 0)
                {
                    Project<TSimd, TVector>(values, directions, walks, count);
                    count = Descend(rows, walks[..count], leaves);
                }
            }
        }
    }

    /// <summary>Four at a time, because each sum must wait for its last term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Project<TSimd, TVector>(double* rows, double* directions, Span<Walk> walks, int count)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        nint stride = _directions.Stride, width = _directions.PaddedColumns;
        for (int k = 0; k < count; k += 4)
        {
            Span<Walk> four = walks.Slice(k, 4);
            double* x0 = rows + (four[0].Row * stride), v0 = directions + (four[0].Node * stride);
            double* x1 = rows + (four[1].Row * stride), v1 = directions + (four[1].Node * stride);
            double* x2 = rows + (four[2].Row * stride), v2 = directions + (four[2].Node * stride);
            double* x3 = rows + (four[3].Row * stride), v3 = directions + (four[3].Node * stride);
            TVector s0 = default, s1 = default, s2 = default, s3 = default;
            for (nint j = 0; j < width; j += TSimd.Lanes)
            {
                s0 = TSimd.MultiplyAdd(TSimd.Load(x0 + j), TSimd.Load(v0 + j), s0);
                s1 = TSimd.MultiplyAdd(TSimd.Load(x1 + j), TSimd.Load(v1 + j), s1);
                s2 = TSimd.MultiplyAdd(TSimd.Load(x2 + j), TSimd.Load(v2 + j), s2);
                s3 = TSimd.MultiplyAdd(TSimd.Load(x3 + j), TSimd.Load(v3 + j), s3);
            }

            four[0].Projection = TSimd.Sum(s0);
            four[1].Projection = TSimd.Sum(s1);
            four[2].Projection = TSimd.Sum(s2);
            four[3].Projection = TSimd.Sum(s3);
        }
    }

    /// <summary>Takes each walk down one level. Those that have not reached a leaf move to the front, and are counted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Descend(Matrix rows, Span<Walk> walks, Span<int> leaves)
    {
        Split[] splits = tree.Splits;
        int going = 0;
        foreach (ref Walk walk in walks)
        {
            // Either side is as likely as the other, so a branch would be guessed wrong half the time.
            ref Split split = ref splits[walk.Node];
            double projection = Math.Abs(walk.Projection - split.Threshold) < Rounding ? ProjectWhitened(rows, walk) : walk.Projection;
            int above = projection > split.Threshold ? 1 : 0;
            int child = split.Below + (above * (split.Above - split.Below));
            if (child < 0)
            {
                leaves[walk.Row] = ~child;
            }
            else
            {
                (walks[going].Row, walks[going].Node) = (walk.Row, child);
                going++;
            }
        }

        return going;
    }

    /// <summary>
    /// On a lattice, a row can lie exactly midway between the two that set a threshold, and rounding picks its side. This
    /// rounds as the first release did, so that a seed goes on choosing the rows that have been paid for.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private double ProjectWhitened(Matrix rows, Walk walk) =>
        Vectors.Dot(whitener.After(rows.RowRange(walk.Row, 1), Cores.One).PaddedRow(0), tree.Directions.PaddedRow(walk.Node));

    private struct Walk
    {
        public int Row;
        public int Node;
        public double Projection;
    }
}
