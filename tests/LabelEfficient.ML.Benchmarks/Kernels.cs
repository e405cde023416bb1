using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>The machine's FMA peak at each vector width, and how much of it the two products reach on a block.</summary>
internal static class Kernels
{
    private const int Steps = 100_000_000;
    private const int Chains = 12;
    private const int Width = 304;
    private const int Repeats = 1000;

    public static void Print()
    {
        Table.Begin("Kernels, in GFLOP/s on all cores", "Vector bits", "FMA peak", "Symmetric update", "Triangular product");
        Print<Simd512, Vector512<double>>();
        Print<Simd256, Vector256<double>>();
        Print<Simd128, Vector128<double>>();
    }

    private static void Print<TSimd, TVector>()
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        int[] depths = [.. Enumerable.Range(1, Width)];
        int rows = RowBlock.CapacityFor(Width);
        Table.Row(
            64 * TSimd.Lanes,
            Rate(2.0 * Steps * Chains * TSimd.Lanes, () => MultiplyAdds<TSimd, TVector>()),
            Blocks((block, square) => new Product(block, block, square) { TransposeLeft = true, UpperOnly = true, Sign = 1 }),
            Blocks((block, square) => new Product(block, square, new Matrix(rows, Width)) { Depths = depths }));

        string Blocks(Func<Matrix, Matrix, Product> create) => Rate(1.0 * Repeats * rows * Width * Width, () =>
        {
            Product product = create(new Matrix(rows, Width), new Matrix(Width, Width));
            for (int i = 0; i < Repeats; i++)
            {
                product.Run<TSimd, TVector>(Cores.One);
            }
        });
    }

    private static string Rate(double operations, Action work) =>
        $"{Environment.ProcessorCount * operations / Timing.Seconds(() => Parallel.For(0, Environment.ProcessorCount, _ => work())) / 1e9:F0}";

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static double MultiplyAdds<TSimd, TVector>()
        where TSimd : ISimd<TVector>
        where TVector : unmanaged
    {
        TVector x = TSimd.Broadcast(1e-3), a = default, b = a, c = a, d = a, e = a, f = a, g = a, h = a, i = a, j = a, k = a, l = a;
        for (int step = 0; step < Steps; step++)
        {
            (a, b, c) = (TSimd.MultiplyAdd(x, x, a), TSimd.MultiplyAdd(x, x, b), TSimd.MultiplyAdd(x, x, c));
            (d, e, f) = (TSimd.MultiplyAdd(x, x, d), TSimd.MultiplyAdd(x, x, e), TSimd.MultiplyAdd(x, x, f));
            (g, h, i) = (TSimd.MultiplyAdd(x, x, g), TSimd.MultiplyAdd(x, x, h), TSimd.MultiplyAdd(x, x, i));
            (j, k, l) = (TSimd.MultiplyAdd(x, x, j), TSimd.MultiplyAdd(x, x, k), TSimd.MultiplyAdd(x, x, l));
        }

        // Any call here would push the accumulators out of their registers.
        return TSimd.Sum(TSimd.MultiplyAdd(
            TSimd.Add(TSimd.MultiplyAdd(a, b, c), TSimd.MultiplyAdd(d, e, f)), TSimd.MultiplyAdd(g, h, i), TSimd.MultiplyAdd(j, k, l)));
    }
}
