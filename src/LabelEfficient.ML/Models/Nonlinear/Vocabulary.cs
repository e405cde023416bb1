using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// The tokens of the labelled rows' texts. A text is read in several ways, and the labels decide how much each way counts.
/// Tokens are kept as hashes.
/// </summary>
internal sealed class Vocabulary
{
    // The ceiling on a model's size.
    private const int MostTokensInGroup = 16_384;
    private const int LongestPrefix = 4;

    private readonly Group[] _groups;

    private Vocabulary(int columns, Group[] groups)
    {
        (Columns, _groups) = (columns, groups);
        GroupOf = [.. groups.SelectMany((group, k) => Enumerable.Repeat(k, group.Hashes.Length))];
    }

    /// <summary>Stored models hold these numbers.</summary>
    private enum Reading
    {
        Whole = 0,
        Words = 1,
        WordPairs = 2,

        // Codes that start alike, as those of products, places and procedures do, often are alike.
        Prefixes = 3,
    }

    public static Vocabulary None { get; } = new(0, []);

    /// <summary>How many texts a row has; 0 if none of them teaches anything.</summary>
    public int Columns { get; }

    public int[] GroupOf { get; }

    /// <summary>From each row's texts.</summary>
    public static Vocabulary Of(string[][] rows)
    {
        var groups = new List<Group>();
        for (int column = 0; column < rows[0].Length; column++)
        {
            string[] texts = Array.ConvertAll(rows, row => row[column]), distinct = [.. texts.Distinct()];
            foreach (Reading reading in Enum.GetValues<Reading>())
            {
                // A way of reading can teach only what some texts share and others lack.
                string[] units = reading == Reading.Whole ? texts : distinct;
                if (Count(units, reading).Values.Any(count => count > 1 && count < units.Length))
                {
                    var commonest = Count(texts, reading).OrderByDescending(token => token.Value).ThenBy(token => token.Key);
                    groups.Add(new(column, reading, [.. commonest.Take(MostTokensInGroup).Select(token => token.Key).Order()]));
                }
            }
        }

        return groups.Count == 0 ? None : new Vocabulary(rows[0].Length, [.. groups]);
    }

    public static Vocabulary Read(PayloadReader reader)
    {
        var vocabulary = new Vocabulary(reader.ReadInt32(), reader.ReadList(() => new Group(
            reader.ReadInt32(), reader.ReadEnum<Reading>(), reader.ReadList(reader.ReadInt64))));
        reader.Require(vocabulary.Columns >= 0 && Array.TrueForAll(vocabulary._groups, group => (uint)group.Column < vocabulary.Columns));
        return vocabulary;
    }

    public void Write(PayloadWriter writer)
    {
        writer.Write(Columns);
        writer.WriteList(_groups, group =>
        {
            writer.Write(group.Column);
            writer.Write((int)group.Reading);
            writer.Write(group.Hashes);
        });
    }

    /// <summary>Each group's make a vector of length 1, before those that no labelled row had are left out.</summary>
    public Token[] TokensOf(IReadOnlyList<string> texts)
    {
        if (_groups.Length == 0)
        {
            return [];
        }

        var tokens = new List<Token>();
        int offset = 0;
        foreach (Group group in _groups)
        {
            int[] found = [.. HashesOf(texts[group.Column], group.Reading).Select(hash => Array.BinarySearch(group.Hashes, hash))];
            tokens.AddRange(found.Where(k => k >= 0).Select(k => new Token(offset + k, 1 / MathF.Sqrt(found.Length))));
            offset += group.Hashes.Length;
        }

        return [.. tokens];
    }

    public bool HoldsCategories(int column) => Array.Exists(_groups, group => group.Column == column && group.Reading == Reading.Whole);

    /// <summary>Whether a column holds categories, and no labelled row had this one.</summary>
    public bool IsNew(int column, string text) =>
        Array.Find(_groups, group => group.Column == column && group.Reading == Reading.Whole) is { } whole
        && Array.BinarySearch(whole.Hashes, Hash(text)) < 0;

    private static Dictionary<long, int> Count(string[] texts, Reading reading)
    {
        var counts = new Dictionary<long, int>();
        foreach (long hash in texts.SelectMany(text => HashesOf(text, reading)))
        {
            counts[hash] = counts.GetValueOrDefault(hash) + 1;
        }

        return counts;
    }

    private static IEnumerable<long> HashesOf(string text, Reading reading)
    {
        // A script with no spaces is read a character at a time, and its pairs are then most of its words.
        long[] words = reading is Reading.Words or Reading.WordPairs
            ? [.. Words.In(text).SelectMany(word => word.Any(Words.IsUnspaced) ? word.Select(char.ToString) : [word]).Select(Hash)]
            : [];
        return reading switch
        {
            Reading.Whole => [Hash(text)],
            Reading.Words => words.Distinct(),
            Reading.WordPairs => words.Zip(words.Skip(1), (first, second) => (long)SplitMix.Mix((ulong)first) ^ second).Distinct(),
            _ => Enumerable.Range(1, Math.Clamp(text.Length - 1, 0, LongestPrefix)).Select(length => Hash(text[..length])),
        };
    }

    // FNV-1a, which unlike string.GetHashCode is the same in every process.
    private static long Hash(string text)
    {
        ulong hash = 14695981039346656037;
        foreach (char letter in text)
        {
            hash = (hash ^ letter) * 1099511628211;
        }

        return (long)hash;
    }

    /// <summary>One way of reading one column. The hashes ascend.</summary>
    private sealed record Group(int Column, Reading Reading, long[] Hashes);
}
