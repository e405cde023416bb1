using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LabelEfficient.ML.Numerics;

/// <summary>Turns padded rows of floats or doubles into shifted doubles, in one sweep.</summary>
internal static unsafe class Widening
{
    /// <summary>Returns the sum of the squares of the values, which shows whether any is huge or not finite.</summary>
    public static double Shifted<T>(ReadOnlySpan<T> rows, double[] shift, Matrix target)
        where T : unmanaged =>
        Avx512F.IsSupported ? Shifted<T, Simd512, Vector512<double>>(rows, shift, target)
        : Avx2.IsSupported ? Shifted<T, Simd256, Vector256<double>>(rows, shift, target)
        : Shifted<T, Simd128, Vector128<double>>(rows, shift, target);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static double Shifted<T, TSimd, TVector>(ReadOnlySpan<T> rows, double[] shift, Matrix target)
        where T : unmanaged
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        nint width = target.PaddedColumns, stride = target.Stride;
        TVector squares = default, minusOne = TSimd.Broadcast(-1);
        fixed (T* first = rows[..(target.Rows * target.PaddedColumns)])
        fixed (double* origin = &target.Origin, offsets = shift.AsSpan(0, target.PaddedColumns))
        {
            T* source = first;
            double* row = origin;
            for (int i = target.Rows; i > 0; i--, source += width, row += stride)
            {
                TVector rowSquares = default;
                for (nint j = 0; j < width; j += TSimd.Lanes)
                {
                    TVector values = typeof(T) == typeof(float) ? TSimd.Load((float*)source + j) : TSimd.Load((double*)source + j);
                    rowSquares = TSimd.MultiplyAdd(values, values, rowSquares);
                    TSimd.Store(TSimd.MultiplyAdd(minusOne, TSimd.Load(offsets + j), values), row + j);
                }

                squares = TSimd.Add(squares, rowSquares);
            }
        }

        return TSimd.Sum(squares);
    }
}
