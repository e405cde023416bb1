namespace LabelEfficient.ML.Tool.Cells;

/// <summary>A column of answers such as yes and no, which count as 1 and 0.</summary>
internal sealed class TwoWords
{
    private static readonly StringComparer Comparer = StringComparer.OrdinalIgnoreCase;

    private static readonly HashSet<string> Yes = new(
        ["yes", "y", "t", "pass", "passed", "ok", "correct", "right", "good", "valid", "approved", "positive", "ja", "oui"], Comparer);

    private static readonly HashSet<string> No = new(
        ["no", "n", "f", "fail", "failed", "incorrect", "wrong", "bad", "invalid", "rejected", "negative", "nein", "non"], Comparer);

    private readonly Dictionary<string, bool> _words;

    private TwoWords(Dictionary<string, bool> words) => _words = words;

    /// <summary>As the column spells it; null if no cell has it.</summary>
    public string? One => _words.FirstOrDefault(word => word.Value).Key;

    public static bool? Known(string cell) => Yes.Contains(cell) ? true : No.Contains(cell) ? false : CellText.Truth(cell);

    public static bool IsWord(string cell) => cell.Any(char.IsLetter) && !cell.Any(char.IsDigit) && !CellText.IsError(cell);

    /// <summary>
    /// Null unless the cells are known words, perhaps beside 0 and 1, or exactly two words of any kind. Of those, one that is not known
    /// to mean yes or no is the opposite of the other. Failing that, 1 is the word that the other ends with, or else the later in the
    /// alphabet, so that the order of the rows plays no part.
    /// </summary>
    public static TwoWords? Among(IEnumerable<string> filled)
    {
        string[] cells = [.. filled.Distinct(Comparer).Order(Comparer)], words = [.. cells.Except(["0", "1"])];
        if (words.Length > 0 && words.All(word => Known(word) is not null))
        {
            return new(words.ToDictionary(word => word, word => Known(word)!.Value, Comparer));
        }

        if (cells is not [var first, var last] || !cells.All(IsWord))
        {
            return null;
        }

        bool lastIsOne = Known(last) ?? !Known(first) ?? !last.EndsWith(first, StringComparison.OrdinalIgnoreCase);
        return new(new(Comparer) { [first] = !lastIsOne, [last] = lastIsOne });
    }

    /// <summary>NaN for any other cell.</summary>
    public double ValueOf(string cell) => _words.TryGetValue(cell, out bool isOne) ? isOne ? 1 : 0
        : cell switch { "0" => 0, "1" => 1, _ => double.NaN };

    public override string ToString() => string.Join(", and ", _words.GroupBy(word => word.Value).OrderByDescending(words => words.Key)
        .Select(words => $"{string.Join(" or ", words.Select(word => CellText.Quote(word.Key)))} counts as {(words.Key ? 1 : 0)}"));
}
