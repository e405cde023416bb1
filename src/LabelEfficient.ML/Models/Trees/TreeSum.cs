using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabelEfficient.ML.Data;

namespace LabelEfficient.ML.Models;

/// <summary>A row goes right if its value in the column is above the cut.</summary>
internal readonly record struct Split(int Column, float Cut);

/// <summary>
/// A sum of regression trees. Each is complete, with node k's children at 2k and 2k + 1, so a row goes down with no branch to
/// mispredict. A node that does not split has an infinite cut.
/// </summary>
/// <param name="Depth">Of every tree.</param>
/// <param name="Splits">2^depth for each tree, of which the first is unused.</param>
/// <param name="Leaves">2^depth for each tree.</param>
internal sealed record TreeSum(int Depth, Split[] Splits, float[] Leaves)
{
    /// <summary>The ceiling on a model's size, and on what a score costs.</summary>
    public const int MostDepth = 6, MostTrees = 400;

    /// <summary>The count of trees is a multiple of this, so that they can be walked four at once, which hides each one's waits.</summary>
    public const int Abreast = 8;

    public static TreeSum Read(PayloadReader reader, int width)
    {
        Split ReadSplit() => new(reader.ReadInt32(), reader.ReadSingle());
        var sum = new TreeSum(reader.ReadInt32(), reader.ReadList(ReadSplit), reader.ReadList(reader.ReadSingle));
        reader.Require(sum.Depth is > 0 and <= MostDepth && sum.Splits.Length == sum.Leaves.Length);
        reader.Require(sum.Leaves.Length % (Abreast << sum.Depth) == 0 && Array.TrueForAll(sum.Leaves, float.IsFinite));
        reader.Require(Array.TrueForAll(sum.Splits, split => split.Column >= 0 && split.Column < width));
        return sum;
    }

    public void Write(PayloadWriter writer)
    {
        writer.Write(Depth);
        writer.WriteList(Splits, split =>
        {
            writer.Write(split.Column);
            writer.Write(split.Cut);
        });
        writer.WriteList(Leaves, writer.Write);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double At(ReadOnlySpan<double> row)
    {
        ref double values = ref MemoryMarshal.GetReference(row);
        (nint size, double sum) = (1 << Depth, 0);
        for (int first = 0; first < Leaves.Length; first += 4 << Depth)
        {
            ref Split splits = ref Splits[first];
            nint a = 1, b = 1, c = 1, d = 1;
            while (a < size)
            {
                a = Child(ref splits, a, ref values);
                b = Child(ref Unsafe.Add(ref splits, size), b, ref values);
                c = Child(ref Unsafe.Add(ref splits, 2 * size), c, ref values);
                d = Child(ref Unsafe.Add(ref splits, 3 * size), d, ref values);
            }

            sum += Leaves[first + a - size] + Leaves[first + b] + Leaves[first + c + size] + Leaves[first + d + (2 * size)];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Child(ref Split tree, nint node, ref double values)
    {
        ref Split split = ref Unsafe.Add(ref tree, node);
        return node + node + (Unsafe.Add(ref values, (uint)split.Column) > split.Cut ? 1 : 0);
    }
}
