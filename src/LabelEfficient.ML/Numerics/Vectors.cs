using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace LabelEfficient.ML.Numerics;

/// <summary>Vector kernels, at the widest width that the processor has.</summary>
internal static unsafe class Vectors
{
    // Unoptimized vector code is dozens of times slower, and a caller stays unoptimized for much of a first pass.
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization;

    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right) =>
        Avx512F.IsSupported ? Dot<Simd512, Vector512<double>>(left, right)
        : Avx2.IsSupported ? Dot<Simd256, Vector256<double>>(left, right)
        : Dot<Simd128, Vector128<double>>(left, right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SquaredNorm(ReadOnlySpan<double> values) => Dot(values, values);

    /// <summary>The squared norm of each of the first rows, as many as there is room for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SquaredNorms(Matrix rows, Span<double> norms)
    {
        for (int i = 0; i < norms.Length; i++)
        {
            norms[i] = SquaredNorm(rows.PaddedRow(i));
        }
    }

    /// <summary>target += scale × source.</summary>
    [MethodImpl(Hot)]
    public static void AddScaled(Span<double> target, double scale, ReadOnlySpan<double> source)
    {
        if (Avx512F.IsSupported)
        {
            AddScaled<Simd512, Vector512<double>>(target, scale, source);
        }
        else if (Avx2.IsSupported)
        {
            AddScaled<Simd256, Vector256<double>>(target, scale, source);
        }
        else
        {
            AddScaled<Simd128, Vector128<double>>(target, scale, source);
        }
    }

    [MethodImpl(Hot)]
    public static void Scale(Span<double> values, double scale)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        foreach (ref var vector in vectors)
        {
            vector *= scale;
        }

        foreach (ref double value in values[(vectors.Length * Vector<double>.Count)..])
        {
            value *= scale;
        }
    }

    /// <summary>Rounds as the vector kernels do, so that sparse and dense rows give the same bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MultiplyAdd(double left, double right, double addend) =>
        Fma.IsSupported || AdvSimd.Arm64.IsSupported ? Math.FusedMultiplyAdd(left, right, addend) : (left * right) + addend;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static double Dot<TSimd, TVector>(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        fixed (double* a = left, b = right[..left.Length])
        {
            TVector even = default, odd = default;
            int i = 0, length = left.Length;
            for (; i + (2 * TSimd.Lanes) <= length; i += 2 * TSimd.Lanes)
            {
                even = TSimd.MultiplyAdd(TSimd.Load(a + i), TSimd.Load(b + i), even);
                odd = TSimd.MultiplyAdd(TSimd.Load(a + i + TSimd.Lanes), TSimd.Load(b + i + TSimd.Lanes), odd);
            }

            if (i + TSimd.Lanes <= length)
            {
                even = TSimd.MultiplyAdd(TSimd.Load(a + i), TSimd.Load(b + i), even);
                i += TSimd.Lanes;
            }

            double sum = TSimd.Sum(TSimd.Add(even, odd));
            for (; i < length; i++)
            {
                sum = MultiplyAdd(a[i], b[i], sum);
            }

            return sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void AddScaled<TSimd, TVector>(Span<double> target, double scale, ReadOnlySpan<double> source)
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        fixed (double* y = target, x = source[..target.Length])
        {
            TVector factor = TSimd.Broadcast(scale);
            int i = 0, length = target.Length;
            for (; i + TSimd.Lanes <= length; i += TSimd.Lanes)
            {
                TSimd.Store(TSimd.MultiplyAdd(factor, TSimd.Load(x + i), TSimd.Load(y + i)), y + i);
            }

            for (; i < length; i++)
            {
                y[i] = MultiplyAdd(scale, x[i], y[i]);
            }
        }
    }
}
