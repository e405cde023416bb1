using System.Globalization;
using System.Runtime.CompilerServices;

namespace LabelEfficient.ML.Common;

/// <summary>Messages that read alike in every culture. Unlike a FormattableString, one may be joined from several lines.</summary>
[InterpolatedStringHandler]
internal ref struct InvariantText(int literalLength, int formattedCount)
{
    private DefaultInterpolatedStringHandler _text = new(literalLength, formattedCount, CultureInfo.InvariantCulture);

    public static string Invariant(InvariantText text) => text._text.ToStringAndClear();

    /// <summary>The first few items, and how many more there are.</summary>
    public static string Listed<T>(IReadOnlyCollection<T> items, int most = 10)
    {
        string first = string.Join(", ", items.Take(most).Select(item => Invariant($"{item}")));
        return items.Count > most ? Invariant($"{first} and {items.Count - most:N0} more") : first;
    }

    public static string Quoted(IEnumerable<string> names) => Listed([.. names.Select(name => $"'{name}'")]);

    public void AppendLiteral(string text) => _text.AppendLiteral(text);

    public void AppendFormatted<T>(T value, string? format = null) => _text.AppendFormatted(value, format);
}
