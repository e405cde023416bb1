namespace LabelEfficient.ML.Data;

/// <summary>
/// A selection's weights as a column holds them. Stock trainers diverge on weights far above 1, so these are divided by the
/// power of two that brings their mean under 1. Our own figures need that divisor back, and a text file or a row class keeps
/// nothing of a column but its values, so each value carries the exponent in its lowest five bits.
/// </summary>
/// <remarks>Users' files hold such values, so the layout never changes. A weight comes back to within 4 parts in a million.</remarks>
internal static class ScaledWeights
{
    /// <summary>The AppContext switch that leaves weights unscaled, as releases before 1.2 did.</summary>
    public const string PlainSwitch = "LabelEfficient.ML.PlainWeights";

    private const int ExponentBits = 0b01_1111;

    // Set in every other row, so that equal weights that are intact differ, and those that were rounded do not.
    private const int AlternatingBit = 0b10_0000;
    private const int Mark = ExponentBits | AlternatingBit;

    /// <summary>The weights must be those of a whole selection, so that all its shards get one divisor.</summary>
    public static float[] Of(IReadOnlyList<double> weights)
    {
        if ((AppContext.TryGetSwitch(PlainSwitch, out bool arePlain) && arePlain) || weights.All(weight => weight is 0 or 1))
        {
            return [.. weights.Select(weight => (float)weight)];
        }

        int exponent = Math.Clamp(Math.ILogB(weights.Average()) + 1, 1, ExponentBits);
        return [.. weights.Select((weight, row) => weight == 0 ? 0 : Marked((float)Math.ScaleB(weight, -exponent), exponent, row))];
    }

    /// <summary>The number of pool rows that a value stands for. The value is from a column whose survey found marks.</summary>
    public static double Restore(double value) =>
        Math.ScaleB(BitConverter.Int32BitsToSingle(Bits(value) & ~Mark), Bits(value) & ExponentBits);

    private static int Bits(double value) => BitConverter.SingleToInt32Bits((float)value);

    private static float Marked(float value, int exponent, int row) =>
        BitConverter.Int32BitsToSingle(((Bits(value) + AlternatingBit) & ~Mark) | (row % 2 * AlternatingBit) | exponent);

    /// <summary>Tells a column of these from one of plain weights, such as version 1.1 wrote.</summary>
    public sealed class Survey
    {
        private const int Mantissa = (1 << 23) - 1;
        private const int MostKept = 32;

        private readonly HashSet<int> _mantissas = [];
        private uint _exponents;
        private long _count;
        private long _fractions;
        private double _sum;
        private double _least = double.MaxValue;

        /// <summary>For weights that are known to be a selection's. Plain ones are seldom under 1, and seldom end alike.</summary>
        public bool IsMarked => MarksAgree && _mantissas.Count >= (_fractions > 0 ? 2 : 8);

        /// <summary>For weights of any origin.</summary>
        public bool IsSurelyMarked => MarksAgree && _mantissas.Count == MostKept;

        /// <summary>Whether the values are too small to be counts of rows, and no longer say by what they were divided.</summary>
        public bool HasLostScale => !IsMarked && (_sum < _count || 2 * _fractions > _count);

        /// <summary>Whether a row stands for less than one, as it can only if rows were drawn with replacement.</summary>
        public bool HasFraction => _fractions > 0 && (!IsMarked || Restore(_least) < 1);

        private bool MarksAgree => _exponents > 1 && uint.IsPow2(_exponents);

        public void Add(ReadOnlySpan<double> values)
        {
            foreach (double value in values)
            {
                if (value > 0)
                {
                    _exponents |= 1u << (Bits(value) & ExponentBits);
                    (_count, _fractions, _sum) = (_count + 1, _fractions + (value < 1 ? 1 : 0), _sum + value);
                    _least = Math.Min(_least, value);
                    if (_mantissas.Count < MostKept)
                    {
                        _mantissas.Add(Bits(value) & Mantissa);
                    }
                }
            }
        }
    }
}
