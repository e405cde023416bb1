namespace LabelEfficient.ML.Sampling;

/// <summary>Consecutive rows that enter a <see cref="PivotalContest"/>: the leaf, the odds and the probability of each.</summary>
internal sealed class Offers(int capacity)
{
    public long First { get; set; }

    public int Count { get; set; }

    public int[] Leaves { get; private init; } = new int[capacity];

    public double[] Odds { get; private init; } = new double[capacity];

    public double[] Masses { get; private init; } = new double[capacity];

    public Offers Copy() =>
        new(0) { First = First, Count = Count, Leaves = Leaves[..Count], Odds = Odds[..Count], Masses = Masses[..Count] };
}
