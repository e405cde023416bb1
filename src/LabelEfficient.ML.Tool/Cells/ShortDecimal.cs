using System.Runtime.CompilerServices;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>The fast path for the commonest cell: a sign, up to 15 digits and a point.</summary>
internal static class ShortDecimal
{
    // Up to here both the digits and the power of ten are exact, so that one division rounds correctly.
    private const int MostDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <param name="decimals">The number of digits after the point; 0 only if there is no point.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<byte> cell, out double value, out int decimals)
    {
        (value, decimals) = (0, 0);
        bool isNegative = !cell.IsEmpty && cell[0] == '-';
        cell = isNegative ? cell[1..] : cell;
        long digits = 0;
        int point = -1;
        for (int i = 0; i < cell.Length; i++)
        {
            uint digit = (uint)(cell[i] - '0');
            if (digit <= 9)
            {
                digits = (10 * digits) + digit;
            }
            else if (cell[i] == '.' && point < 0)
            {
                point = i;
            }
            else
            {
                return false;
            }
        }

        int digitCount = point < 0 ? cell.Length : cell.Length - 1;
        if (digitCount is 0 or > MostDigits || point == cell.Length - 1)
        {
            return false;
        }

        decimals = point < 0 ? 0 : cell.Length - 1 - point;
        double size = digits / PowersOfTen[decimals];
        value = isNegative ? -size : size;
        return true;
    }
}
