using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LabelEfficient.ML.Numerics;

/// <summary>
/// From a row x to ‖xW‖², which is its leverage if W whitens. W's columns are taken a vector at a time, and the vector that
/// is only partly filled comes first, where a triangle is shallowest. A row gets the same bits alone, in a block or sparse.
/// </summary>
internal sealed unsafe class NormMap
{
    // Wider maps do not stay in the cache from one group of rows to the next.
    private const int WidestPacked = 128;
    private const int Group = 8;

    private readonly LinearMap _map;
    private readonly int _lanes;
    private readonly int[] _depths = [];
    private readonly Matrix? _packed;

    public NormMap(LinearMap map)
        : this(map, Avx512F.IsSupported ? Simd512.Lanes : Avx2.IsSupported ? Simd256.Lanes : Simd128.Lanes)
    {
    }

    internal NormMap(LinearMap map, int lanes)
    {
        (_map, _lanes) = (map, lanes);
        if (map.Matrix.Rows <= WidestPacked && map.Outputs is > 0 and <= WidestPacked)
        {
            int[] ends = [.. Enumerable.Range(1, map.Outputs).Where(end => (map.Outputs - end) % lanes == 0)];
            _depths = Array.ConvertAll(ends, end => map.Depth(end - 1));
            _packed = Pack(ends);
        }
    }

    /// <param name="block">The rows.</param>
    /// <param name="norms">One for each.</param>
    /// <param name="scratch">Space that one thread keeps from call to call.</param>
    public void Apply(RowBlock block, Span<double> norms, ref Matrix? scratch)
    {
        if (_lanes == Simd512.Lanes)
        {
            Apply<Simd512, Vector512<double>>(block, norms, ref scratch);
        }
        else if (_lanes == Simd256.Lanes)
        {
            Apply<Simd256, Vector256<double>>(block, norms, ref scratch);
        }
        else
        {
            Apply<Simd128, Vector128<double>>(block, norms, ref scratch);
        }
    }

    /// <summary>Each vector of columns from the top down to its depth, and then the next. The first is padded on the left.</summary>
    private Matrix Pack(int[] ends)
    {
        var packed = new Matrix(1, _depths.Sum() * _lanes);
        Span<double> space = packed.Row(0);
        foreach (int end in ends)
        {
            int columns = Math.Min(end, _lanes);
            for (int k = 0; k < _map.Depth(end - 1); k++, space = space[_lanes..])
            {
                _map.Matrix.Row(k)[(end - columns)..end].CopyTo(space[(_lanes - columns)..]);
            }
        }

        return packed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Apply<TSimd, TVector>(RowBlock block, Span<double> norms, ref Matrix? scratch)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(block.Width, _map.Matrix.Rows);
        if (_packed is null || block.Sparse is not null || block.Count < Group)
        {
            scratch = scratch?.Rows >= block.Count ? scratch : new Matrix(block.Count, _map.Outputs);
            block.Apply(_map, scratch);
            Vectors.SquaredNorms(scratch, norms[..block.Count]);
            return;
        }

        Matrix rows = block.Dense;
        fixed (double* values = &rows.Origin, packed = &_packed.Origin, result = norms[..block.Count])
        {
            for (int next = 0; next < block.Count; next += Group)
            {
                // The last group reaches back over rows that are done.
                int first = Math.Min(next, block.Count - Group);
                EightRows<TSimd, TVector>(values + (first * rows.Stride), rows.Stride, packed, result + first);
            }
        }
    }

    /// <summary>
    /// The products never leave the registers. Their squares go to two sums in turn, as in <see cref="Vectors.Dot"/>. The lanes
    /// are those of an unpacked row, rotated, which changes no bit of their total.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EightRows<TSimd, TVector>(double* rows, nint stride, double* packed, double* norms)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        TVector s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
        TVector t0 = default, t1 = default, t2 = default, t3 = default, t4 = default, t5 = default, t6 = default, t7 = default;
        nint stride2 = 2 * stride, stride3 = 3 * stride;
        foreach (int depth in _depths)
        {
            TVector c0 = default, c1 = default, c2 = default, c3 = default, c4 = default, c5 = default, c6 = default, c7 = default;
            for (double* low = rows, high = rows + (4 * stride), end = rows + depth; low < end; low++, high++, packed += TSimd.Lanes)
            {
                TVector w = TSimd.Load(packed);
                c0 = TSimd.MultiplyAdd(TSimd.Broadcast(*low), w, c0);
                c1 = TSimd.MultiplyAdd(TSimd.Broadcast(low[stride]), w, c1);
                c2 = TSimd.MultiplyAdd(TSimd.Broadcast(low[stride2]), w, c2);
                c3 = TSimd.MultiplyAdd(TSimd.Broadcast(low[stride3]), w, c3);
                c4 = TSimd.MultiplyAdd(TSimd.Broadcast(*high), w, c4);
                c5 = TSimd.MultiplyAdd(TSimd.Broadcast(high[stride]), w, c5);
                c6 = TSimd.MultiplyAdd(TSimd.Broadcast(high[stride2]), w, c6);
                c7 = TSimd.MultiplyAdd(TSimd.Broadcast(high[stride3]), w, c7);
            }

            (s0, t0) = (t0, TSimd.MultiplyAdd(c0, c0, s0));
            (s1, t1) = (t1, TSimd.MultiplyAdd(c1, c1, s1));
            (s2, t2) = (t2, TSimd.MultiplyAdd(c2, c2, s2));
            (s3, t3) = (t3, TSimd.MultiplyAdd(c3, c3, s3));
            (s4, t4) = (t4, TSimd.MultiplyAdd(c4, c4, s4));
            (s5, t5) = (t5, TSimd.MultiplyAdd(c5, c5, s5));
            (s6, t6) = (t6, TSimd.MultiplyAdd(c6, c6, s6));
            (s7, t7) = (t7, TSimd.MultiplyAdd(c7, c7, s7));
        }

        norms[0] = TSimd.Sum(TSimd.Add(s0, t0));
        norms[1] = TSimd.Sum(TSimd.Add(s1, t1));
        norms[2] = TSimd.Sum(TSimd.Add(s2, t2));
        norms[3] = TSimd.Sum(TSimd.Add(s3, t3));
        norms[4] = TSimd.Sum(TSimd.Add(s4, t4));
        norms[5] = TSimd.Sum(TSimd.Add(s5, t5));
        norms[6] = TSimd.Sum(TSimd.Add(s6, t6));
        norms[7] = TSimd.Sum(TSimd.Add(s7, t7));
    }
}
