using System.Runtime.CompilerServices;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Sampling;

/// <summary>A row and the probability that it carries. A mass of zero is no row.</summary>
internal readonly record struct Contender(long Row, double Odds, double Mass);

/// <summary>
/// Pivotal sampling (Deville and Tillé) as a stream. Each leaf keeps one undecided row; a new row duels it, and one
/// of the two is decided. A duel keeps each row's expected mass and their total, so both the probabilities and the
/// size of the draw are exact.
/// </summary>
internal sealed class PivotalContest(int leaves)
{
    public Contender[] Undecided { get; } = new Contender[leaves];

    public List<Contender> Chosen { get; } = [];

    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public void Offer(int leaf, Contender row, SplitMix random) => Duel(ref Undecided[leaf], row, random);

    public void Add(PivotalContest other, SplitMix random)
    {
        Chosen.AddRange(other.Chosen);
        for (int leaf = 0; leaf < leaves; leaf++)
        {
            Offer(leaf, other.Undecided[leaf], random);
        }
    }

    /// <summary>Settles the undecided rows up the tree, so that every subtree gets its mass rounded up or down.</summary>
    public List<Contender> Settle(MassTree tree, SplitMix random)
    {
        // What is left at the root is 0 or 1, up to rounding.
        Contender last = Survivor(tree.Root);
        if (last.Mass > 0.5)
        {
            Chosen.Add(last);
        }

        return Chosen;

        Contender Survivor(int node)
        {
            if (node < 0)
            {
                return Undecided[~node];
            }

            Contender survivor = Survivor(tree.Splits[node].Below);
            Duel(ref survivor, Survivor(tree.Splits[node].Above), random);
            return survivor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Duel(ref Contender holder, Contender challenger, SplitMix random)
    {
        double total = holder.Mass + challenger.Mass, draw = random.NextUniform();
        if (challenger.Mass >= 1)
        {
            Chosen.Add(challenger);
        }
        else if (total < 1)
        {
            holder = (draw * total < challenger.Mass ? challenger : holder) with { Mass = total };
        }
        else
        {
            bool holderWins = draw * (2 - total) < 1 - challenger.Mass;
            Chosen.Add(holderWins ? holder : challenger);
            holder = (holderWins ? challenger : holder) with { Mass = total - 1 };
        }
    }
}
