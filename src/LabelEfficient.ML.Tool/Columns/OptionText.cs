using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>An option with a list of values, to paste onto a command.</summary>
internal static class OptionText
{
    public static string Of(string option, IReadOnlyList<string> values)
    {
        IEnumerable<string> words = values.Any(value => value.Contains(','))
            ? values.SelectMany(value => new[] { option, value })
            : [option, string.Join(',', values)];
        return CommandText.Of(words).Split(' ', 2)[1];
    }
}
