using System.Runtime.CompilerServices;

namespace LabelEfficient.ML.Numerics;

/// <summary>Where a tile of a product reads and writes. A(i, k) is at A + i × ARow + k × AStep.</summary>
internal unsafe struct Tile
{
    public double* A;
    public nint ARow;
    public nint AStep;
    public double* B;
    public nint BStep;
    public double* C;
    public nint CRow;
    public int Depth;

    /// <summary>1 adds the product to C, -1 subtracts it, and 0 overwrites C with it.</summary>
    public double Sign;
}

/// <summary>
/// The register-blocked inner loops of every matrix product. Four rows by three vectors is the largest tile whose
/// accumulators and operands fit the sixteen registers of AVX2. Every entry is summed in order of depth, so the
/// shape of the tile never changes a bit of the result.
/// </summary>
internal static unsafe class Tiles<TSimd, TVector>
    where TSimd : ISimd<TVector>
    where TVector : unmanaged
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FourByThree(in Tile tile)
    {
        TVector c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
        TVector c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
        double* a = tile.A, b = tile.B;
        nint row1 = tile.ARow, row2 = 2 * row1, row3 = 3 * row1, aStep = tile.AStep, bStep = tile.BStep;
        for (int k = tile.Depth; k > 0; k--, a += aStep, b += bStep)
        {
            TVector b0 = TSimd.Load(b), b1 = TSimd.Load(b + TSimd.Lanes), b2 = TSimd.Load(b + (2 * TSimd.Lanes));
            TVector x = TSimd.Broadcast(*a);
            c00 = TSimd.MultiplyAdd(x, b0, c00);
            c01 = TSimd.MultiplyAdd(x, b1, c01);
            c02 = TSimd.MultiplyAdd(x, b2, c02);
            x = TSimd.Broadcast(a[row1]);
            c10 = TSimd.MultiplyAdd(x, b0, c10);
            c11 = TSimd.MultiplyAdd(x, b1, c11);
            c12 = TSimd.MultiplyAdd(x, b2, c12);
            x = TSimd.Broadcast(a[row2]);
            c20 = TSimd.MultiplyAdd(x, b0, c20);
            c21 = TSimd.MultiplyAdd(x, b1, c21);
            c22 = TSimd.MultiplyAdd(x, b2, c22);
            x = TSimd.Broadcast(a[row3]);
            c30 = TSimd.MultiplyAdd(x, b0, c30);
            c31 = TSimd.MultiplyAdd(x, b1, c31);
            c32 = TSimd.MultiplyAdd(x, b2, c32);
        }

        WriteColumn(tile, 0, c00, c10, c20, c30);
        WriteColumn(tile, 1, c01, c11, c21, c31);
        WriteColumn(tile, 2, c02, c12, c22, c32);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FourByTwo(in Tile tile)
    {
        TVector c00 = default, c01 = default, c10 = default, c11 = default;
        TVector c20 = default, c21 = default, c30 = default, c31 = default;
        double* a = tile.A, b = tile.B;
        nint row1 = tile.ARow, row2 = 2 * row1, row3 = 3 * row1, aStep = tile.AStep, bStep = tile.BStep;
        for (int k = tile.Depth; k > 0; k--, a += aStep, b += bStep)
        {
            TVector b0 = TSimd.Load(b), b1 = TSimd.Load(b + TSimd.Lanes);
            TVector x = TSimd.Broadcast(*a);
            c00 = TSimd.MultiplyAdd(x, b0, c00);
            c01 = TSimd.MultiplyAdd(x, b1, c01);
            x = TSimd.Broadcast(a[row1]);
            c10 = TSimd.MultiplyAdd(x, b0, c10);
            c11 = TSimd.MultiplyAdd(x, b1, c11);
            x = TSimd.Broadcast(a[row2]);
            c20 = TSimd.MultiplyAdd(x, b0, c20);
            c21 = TSimd.MultiplyAdd(x, b1, c21);
            x = TSimd.Broadcast(a[row3]);
            c30 = TSimd.MultiplyAdd(x, b0, c30);
            c31 = TSimd.MultiplyAdd(x, b1, c31);
        }

        WriteColumn(tile, 0, c00, c10, c20, c30);
        WriteColumn(tile, 1, c01, c11, c21, c31);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FourByOne(in Tile tile)
    {
        TVector c0 = default, c1 = default, c2 = default, c3 = default;
        double* a = tile.A, b = tile.B;
        nint row1 = tile.ARow, row2 = 2 * row1, row3 = 3 * row1, aStep = tile.AStep, bStep = tile.BStep;
        for (int k = tile.Depth; k > 0; k--, a += aStep, b += bStep)
        {
            TVector b0 = TSimd.Load(b);
            c0 = TSimd.MultiplyAdd(TSimd.Broadcast(*a), b0, c0);
            c1 = TSimd.MultiplyAdd(TSimd.Broadcast(a[row1]), b0, c1);
            c2 = TSimd.MultiplyAdd(TSimd.Broadcast(a[row2]), b0, c2);
            c3 = TSimd.MultiplyAdd(TSimd.Broadcast(a[row3]), b0, c3);
        }

        WriteColumn(tile, 0, c0, c1, c2, c3);
    }

    /// <summary>One row by one to four vectors. With fewer than four, the spare accumulators repeat the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void OneRow(in Tile tile, int vectors)
    {
        TVector c0 = default, c1 = default, c2 = default, c3 = default;
        double* a = tile.A, b = tile.B;
        nint second = Math.Min(1, vectors - 1) * TSimd.Lanes, third = Math.Min(2, vectors - 1) * TSimd.Lanes;
        nint fourth = (vectors - 1) * TSimd.Lanes, aStep = tile.AStep, bStep = tile.BStep;
        for (int k = tile.Depth; k > 0; k--, a += aStep, b += bStep)
        {
            TVector x = TSimd.Broadcast(*a);
            c0 = TSimd.MultiplyAdd(x, TSimd.Load(b), c0);
            c1 = TSimd.MultiplyAdd(x, TSimd.Load(b + second), c1);
            c2 = TSimd.MultiplyAdd(x, TSimd.Load(b + third), c2);
            c3 = TSimd.MultiplyAdd(x, TSimd.Load(b + fourth), c3);
        }

        Write(tile.C, tile.Sign, c0);
        if (vectors > 1)
        {
            Write(tile.C + second, tile.Sign, c1);
        }

        if (vectors > 2)
        {
            Write(tile.C + third, tile.Sign, c2);
        }

        if (vectors > 3)
        {
            Write(tile.C + fourth, tile.Sign, c3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteColumn(in Tile tile, int vector, TVector row0, TVector row1, TVector row2, TVector row3)
    {
        double* c = tile.C + (vector * TSimd.Lanes);
        nint step = tile.CRow;
        double sign = tile.Sign;
        Write(c, sign, row0);
        Write(c + step, sign, row1);
        Write(c + (2 * step), sign, row2);
        Write(c + (3 * step), sign, row3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write(double* c, double sign, TVector value) =>
        TSimd.Store(sign == 0 ? value : TSimd.MultiplyAdd(TSimd.Broadcast(sign), value, TSimd.Load(c)), c);
}
