using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>The fast path for the commonest cell: digits with a sign and a point, read straight from the bytes.</summary>
internal static class ShortDecimal
{
    // Up to here both the digits and the power of ten are exact, so that one division rounds correctly.
    private const int MostDigits = 15;
    private const int MostGroupedDigits = 3;
    private const int LongestNumber = 128;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <param name="decimals">The number of digits after the point; 0 only if there is no point.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<byte> cell, out double value, out int decimals)
    {
        bool isNegative = !cell.IsEmpty && cell[0] == '-';
        (long digits, int point, int end) = (0, -1, isNegative ? 1 : 0);
        for (; end < cell.Length; end++)
        {
            uint digit = (uint)(cell[end] - '0');
            if (digit <= 9)
            {
                digits = (10 * digits) + digit;
            }
            else if (cell[end] == '.' && point < 0)
            {
                point = end;
            }
            else
            {
                break;
            }
        }

        int digitCount = end - (isNegative ? 1 : 0) - (point < 0 ? 0 : 1);
        decimals = point < 0 ? 0 : end - 1 - point;
        if (end < cell.Length || digitCount is 0 or > MostDigits || point == end - 1)
        {
            value = 0;
            return decimals > MostGroupedDigits && TryParseLong(cell, out value);
        }

        double size = digits / PowersOfTen[decimals];
        value = isNegative ? -size : size;
        return true;
    }

    // What programs write at full precision. With so many decimals, the point cannot be grouping thousands.
    private static bool TryParseLong(ReadOnlySpan<byte> cell, out double value) =>
        Utf8Parser.TryParse(cell, out value, out int length) && length == cell.Length
        && cell.Length <= LongestNumber && double.IsFinite(value);
}
