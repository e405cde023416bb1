using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>The labelled rows in random order, with wild values tamed, as every member of the blend learns from them.</summary>
internal sealed class TrainingSet
{
    // A feature is wild if the gap to it is this many times the range of the values within. Only the outermost can be.
    private const double WildGap = 10, Outermost = 0.03;

    private readonly Lazy<BinnedRows> _binned;

    /// <param name="sample">The chosen rows.</param>
    /// <param name="texts">For each of them, if the pool has any.</param>
    /// <param name="suspects">The review of the labels by a line.</param>
    /// <param name="random">For the order.</param>
    public TrainingSet(Sample sample, string[][]? texts, Suspects suspects, SplitMix random)
    {
        int[] answered = sample.Answered(), order = [.. Enumerable.Range(0, answered.Length)];
        random.Shuffle<int>(order);
        Rows = sample.Read(answered).Pick(order);
        (AsGiven, Slots) = (Rows, Array.ConvertAll(order, k => answered[k]));
        Labels = Array.ConvertAll(order, k => sample.Labels[answered[k]]);
        Positions = Array.ConvertAll(order, k => sample.Positions[answered[k]]);
        Weights = Array.ConvertAll(order, k => sample.Weights[answered[k]]);
        Texts = Array.ConvertAll(order, k => texts?[answered[k]] ?? []);
        Vocabulary = Vocabulary.Of(Texts);
        Tokens = Vocabulary.Columns == 0 ? null : new TokenRows(Array.ConvertAll(Texts, Vocabulary.TokensOf), Vocabulary.GroupOf);
        for (int column = 0; column < Rows.Columns; column++)
        {
            ReplaceWildValues(column);
        }

        Coordinates = Coordinates.ForLabel(Rows);
        Targets = [.. Labels];
        _binned = new(() => new BinnedRows(Rows, [.. Coordinates.Axes.Select(axis => axis.Column)], sample.Rows.Cores));
        BorneOut = [.. LabelTaming.Tame(this, suspects, sample.Rows.Cores).Select(row => Positions[row])];
    }

    /// <summary>Shifted.</summary>
    public Matrix Rows { get; }

    /// <summary>The same, with any wild value as the pool has it.</summary>
    public Matrix AsGiven { get; private set; }

    public double[] Labels { get; }

    /// <summary>Among the chosen rows.</summary>
    public int[] Slots { get; }

    /// <summary>In the pool.</summary>
    public long[] Positions { get; }

    /// <summary>The labels, with any that is wildly out replaced.</summary>
    public double[] Targets { get; }

    /// <summary>How many rows of the pool each stands for. They weigh the errors, and the members themselves ignore them.</summary>
    public double[] Weights { get; }

    /// <summary>The columns in which a wild value was taken for a blank.</summary>
    public SortedSet<int> WildColumns { get; } = [];

    /// <summary>The positions in the pool of the rows that had one.</summary>
    public SortedSet<long> WildRows { get; } = [];

    /// <summary>The positions in the pool of the extreme labels that others bear out.</summary>
    public HashSet<long> BorneOut { get; }

    public string[][] Texts { get; }

    public Vocabulary Vocabulary { get; }

    /// <summary>Null if there are no texts to learn from.</summary>
    public TokenRows? Tokens { get; }

    public BinnedRows Binned => _binned.Value;

    public Coordinates Coordinates { get; }

    public int Count => Labels.Length;

    /// <summary>A column of ones, and each axis's standard score: what the blend's line is fitted on.</summary>
    public Matrix Straight(int[] indices)
    {
        var straight = new Matrix(indices.Length, Coordinates.Count + 1);
        for (int i = 0; i < indices.Length; i++)
        {
            Members.Straighten(Coordinates, Rows.Row(indices[i]), straight.Row(i));
        }

        return straight;
    }

    public Token[] TokensOf(int row) => Tokens?.Rows[row] ?? [];

    private void ReplaceWildValues(int column)
    {
        double[] sorted = Rows.Column(column);
        Array.Sort(sorted);
        int outer = (int)Math.Ceiling(Outermost * Count), low = outer, high = Count - 1 - outer;
        if (low >= high || sorted[low] == sorted[high])
        {
            return;
        }

        for (int before = -1; before != high - low;)
        {
            before = high - low;
            double reach = WildGap * (sorted[high] - sorted[low]);
            high += high + 1 < Count && sorted[high + 1] - sorted[high] <= reach ? 1 : 0;
            low -= low > 0 && sorted[low] - sorted[low - 1] <= reach ? 1 : 0;
        }

        foreach (int row in Enumerable.Range(0, Count).Where(i => Rows[i, column] < sorted[low] || Rows[i, column] > sorted[high]))
        {
            AsGiven = WildRows.Count == 0 ? Rows.Copy() : AsGiven;
            Rows[row, column] = sorted[Count / 2];
            WildColumns.Add(column);
            WildRows.Add(Positions[row]);
        }
    }
}
