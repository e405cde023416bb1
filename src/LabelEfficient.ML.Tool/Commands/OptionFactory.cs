using System.CommandLine;
using System.Globalization;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Commands;

/// <summary>Options that several commands take, each with its own description.</summary>
internal static class OptionFactory
{
    public static Option<string> File(string name, string description, bool required = true) =>
        Paths<string>(name, description, required);

    public static Option<string[]> Sheets(string name, string description, bool required = false) =>
        Paths<string[]>(name, description, required);

    public static Option<string> Folder(string name, string description)
    {
        var option = new Option<string>(name) { Description = description, HelpName = "folder" };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: string path }] && !Directory.Exists(path))
            {
                result.AddError($"{name} names '{path}', which is not a folder. Create it, or leave the option out.");
            }
        });
        return option;
    }

    public static Option<string> Sidecar() => File("--sidecar", "The sheet's .labeleff file, if it is not beside it.", required: false);

    public static Option<bool> Assist(string description) => new("--assist") { Description = description };

    public static Option<SelectionMethod?> Method(string description, params SelectionMethod[] methods) => new("--method")
    {
        Description = description,
        HelpName = string.Join('|', methods.Select(Printable.Name)),
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            int found = Array.FindIndex(methods, method => Printable.Name(method).Equals(text, StringComparison.OrdinalIgnoreCase));
            if (found < 0)
            {
                result.AddError($"--method takes one of {string.Join(", ", methods.Select(Printable.Name))} here, not '{text}'.");
            }

            return found < 0 ? null : methods[found];
        },
    };

    public static Argument<string[]> Files(string name, string description)
    {
        var argument = new Argument<string[]>(name)
        {
            Description = $"{description}: a CSV, .csv.gz, Excel or Parquet file, or several with the same columns.",
            Arity = ArgumentArity.OneOrMore,
        };

        // A list of files would otherwise swallow a mistyped option.
        argument.Validators.Add(result =>
        {
            foreach (string word in result.Tokens.Select(token => token.Value).Where(word => word.StartsWith('-') && !Path.Exists(word)))
            {
                result.AddError($"Unrecognized command or argument '{word}'.");
            }
        });
        return argument;
    }

    public static Option<int?> Count(string name, string description, int least = 1) => new(name)
    {
        Description = description,
        HelpName = "n",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            if (!int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count) || count < least)
            {
                result.AddError($"{name} takes a whole number from {least} to {int.MaxValue}, not '{text}'.");
            }

            return count;
        },
    };

    public static Option<int?> Seed() =>
        Count("--seed", "Makes the random choice repeatable. Without it, one is drawn and printed.", least: 0);

    public static int DrawSeed() => Random.Shared.Next(1_000_000);

    public static Option<double?> Excess(string description) => new("--excess")
    {
        Description = description,
        HelpName = "fraction",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            bool parsed = double.TryParse(text.TrimEnd('%'), NumberStyles.Float, CultureInfo.InvariantCulture, out double excess);
            excess /= text.EndsWith('%') ? 100 : 1;
            if (!parsed || excess is not (> 0 and < 1))
            {
                result.AddError($"--excess takes a fraction between 0 and 1, such as 0.01 or 1%, not '{text}'.");
            }

            return excess;
        },
    };

    private static Option<T> Paths<T>(string name, string description, bool required)
    {
        var option = new Option<T>(name) { Description = description, HelpName = "file", Required = required };
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => token.Value.Length == 0))
            {
                result.AddError($"{name} needs the name of a file.");
            }
        });
        return option;
    }
}
