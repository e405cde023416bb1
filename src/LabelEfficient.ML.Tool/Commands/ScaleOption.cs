using System.CommandLine;
using System.CommandLine.Parsing;
using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Commands;

/// <summary>The user's scale words, each with what it multiplies a number by.</summary>
internal sealed class ScaleOption : Option<Dictionary<string, double>>
{
    public ScaleOption()
        : base("--scale")
    {
        Description = "Words that multiply a number, such as Juta=1e6. Repeat it, or separate words with commas.";
        HelpName = "word=n";
        Arity = ArgumentArity.OneOrMore;
        CustomParser = Parse;
    }

    private static Dictionary<string, double> Parse(ArgumentResult result)
    {
        Dictionary<string, double> scales = new(StringComparer.OrdinalIgnoreCase);
        foreach (string text in result.Tokens.SelectMany(token => token.Value.Split(',')))
        {
            if (text.Split('=').Select(CellText.Clean).ToArray() is not [string word, string number]
                || !SuffixText.IsWord(word = word.TrimEnd('.'))
                || NumberText.Parse(number, '.') is not (>= 1e-30 and <= 1e30 and double scale))
            {
                result.AddError($"--scale takes a word and a positive number without commas, such as Juta=1e6, not '{text}'.");
            }
            else if (!scales.TryAdd(word, scale) && scales[word] != scale)
            {
                result.AddError($"--scale gives '{word}' two values. Capitals and small letters count as the same.");
            }
        }

        return scales;
    }
}
