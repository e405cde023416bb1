using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// Replaces the few labels that are wildly out with what the others predict, so that a typo does not spoil the model. Those that a line
/// doubts are reviewed again, by the model's own held-out scores.
/// </summary>
internal static class LabelTaming
{
    /// <summary>Changes the set's targets. Many rows are taken a part at a time.</summary>
    /// <returns>The rows, of those replaced and of the suspects, whose labels their neighbours bear out.</returns>
    public static int[] Tame(TrainingSet set, Suspects byLine, Cores cores)
    {
        int[] all = [.. Enumerable.Range(0, set.Count)], named = Array.FindAll(all, row => byLine.Named.Contains(set.Slots[row]));
        int[] doubted = [.. all.Where(row => byLine.Doubted.ContainsKey(set.Slots[row])).Union(named)], ordinary = [.. all.Except(doubted)];
        if (doubted.Length == 0 || ordinary.Length <= doubted.Length)
        {
            return [];
        }

        // They are all replaced before the recipe is tuned, so that it meets no wild label.
        double[] sorted = [.. ordinary.Select(row => set.Labels[row]).Order()];
        double Usual(double score) => Math.Clamp(score, sorted[0], sorted[^1]);
        double ByLine(int row) => byLine.Doubted.GetValueOrDefault(set.Slots[row], sorted[sorted.Length / 2]);
        Array.ForEach(doubted, row => set.Targets[row] = Usual(ByLine(row)));
        var (recipe, space) = (new Recipe(set, [.. all.Take(Recipe.ForATrial.RowsTogether)], Recipe.ForATrial, cores), new Workspace());
        foreach (int[] some in doubted.Chunk((int)(Suspects.Rare * Recipe.MostRowsTuned)))
        {
            int[] rows = [.. some, .. ordinary.Take(Recipe.MostRowsTuned - some.Length)];
            double[] labels = Array.ConvertAll(rows, row => set.Labels[row]);
            double[][] heldOut = recipe.Fit(rows, rows.Length, space, cores).HeldOut;
            double Loss(int member) => labels.Select((label, i) => Math.Abs(label - heldOut[i][member])).Skip(some.Length).Sum();
            int best = Enumerable.Range(0, heldOut[0].Length).MinBy(Loss);

            // A doubted label has the benefit of whichever member comes nearest.
            double Score(double[] members, int i) => i < some.Length ? members.MinBy(one => Math.Abs(one - labels[i])) : members[best];
            int[] fair = [.. Enumerable.Range(0, rows.Length).Where(i => !named.Contains(rows[i]))];
            HashSet<int> wild = [.. Suspects.WildBy(labels, [.. heldOut.Select(Score)], fair)];
            for (int i = 0; i < some.Length; i++)
            {
                set.Targets[some[i]] = wild.Contains(i) ? Usual(heldOut[i][best]) : labels[i];
            }
        }

        return Corroboration.Restore(set, named, recipe, cores);
    }
}
