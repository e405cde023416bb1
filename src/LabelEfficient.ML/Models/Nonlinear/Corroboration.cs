using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// Tells a finding from a typo. Typos fall anywhere, so learning from some says nothing of the others. Extreme labels of a like
/// size are therefore put back together, and stay if a model that learns from the rest of them foresees each one.
/// </summary>
internal static class Corroboration
{
    // Labels are of a like size until one is this many times as far out as the next.
    private const double Gap = 4;
    private const int MostGroups = 4;

    /// <summary>Restores the targets of the labels that are borne out, and returns those rows.</summary>
    /// <param name="set">With its wild labels replaced.</param>
    /// <param name="suspects">Rows whose labels are far from a line.</param>
    /// <param name="recipe">Tuned without the wild labels.</param>
    /// <param name="cores">The threads.</param>
    public static int[] Restore(TrainingSet set, int[] suspects, Recipe recipe, Cores cores)
    {
        IEnumerable<int> all = Enumerable.Range(0, set.Count);
        int[] doubted = [.. all.Where(row => set.Targets[row] != set.Labels[row]).Union(suspects).Order().Take(Recipe.MostRowsTuned / 2)];
        int[] ordinary = [.. all.Except(doubted).Take(Recipe.MostRowsTuned - doubted.Length)];
        if (doubted.Length == 0 || set.Coordinates.Count == 0 || ordinary.Length <= doubted.Length)
        {
            return [];
        }

        // What is expected of a doubted label without them: the value that replaced it, or else a line through the ordinary ones.
        double[] onLine = set.Straight(doubted).Times(Recipe.LineOn(set, ordinary, cores).Best().Coefficients);
        double Expected(int row, int i) => set.Targets[row] != set.Labels[row] ? set.Targets[row] : onLine[i];
        Dictionary<int, double> expected = doubted.Zip(doubted.Select(Expected)).ToDictionary();
        var space = new Workspace();
        IEnumerable<int[]> groups = GroupsOf(doubted.ToDictionary(row => row, row => set.Labels[row] - expected[row]));
        return [.. groups.OrderByDescending(group => group.Length).Take(MostGroups).Where(TryRestoring).SelectMany(group => group)];

        bool TryRestoring(int[] group)
        {
            double[] before = Array.ConvertAll(group, row => set.Targets[row]);
            Array.ForEach(group, row => set.Targets[row] = set.Labels[row]);
            bool isBorneOut = AreForeseen(set, group, ordinary, expected, recipe, space, cores);
            for (int i = 0; i < group.Length && !isBorneOut; i++)
            {
                set.Targets[group[i]] = before[i];
            }

            return isBorneOut;
        }
    }

    // In size by any member; or by the member on logarithms in order of magnitude, as the top of a sharp peak is.
    private static bool AreForeseen(
        TrainingSet set, int[] group, int[] ordinary, Dictionary<int, double> expected, Recipe recipe, Workspace space, Cores cores)
    {
        int[] rows = [.. group, .. ordinary];

        // A model that only raised every score by the group's share of the rows would leave this much. Foreseeing leaves half of it.
        double byChance = Math.Pow(1 - ((double)group.Length / rows.Length), 2);
        bool Foresees(IEnumerable<double> heldOut, Func<double, double> scale)
        {
            double Loss(IEnumerable<double> scores) =>
                group.Zip(scores, (row, score) => Math.Pow(scale(set.Labels[row]) - scale(score), 2)).Sum();
            return Loss(heldOut) < byChance * Loss(group.Select(row => expected[row])) / 2;
        }

        // Curves that were tuned without a peak are too stiff to follow it. Tuning could bring any two labels together.
        Recipe tuned = group.Length > 2 ? new(set, [.. rows.Take(Recipe.ForATrial.RowsTogether)], Recipe.ForATrial, cores) : recipe;
        var (members, smooth) = tuned.Fit(rows, rows.Length, space, cores);
        return Foresees(smooth.Select(scores => scores[1]), label => label)
            || Foresees(smooth.Select(scores => scores[2]), label => label)
            || (members.Curves is { Slope: > 0 } curves && group.All(row => set.Labels[row] > curves.Scale.Floor)
                && Foresees(smooth.Select(scores => curves.Uncorrected(scores[2])), curves.Scale.To))
            || Foresees(TreeMember.Validate(set, rows, rows.Length, cores).HeldOut, label => label);
    }

    private static IEnumerable<int[]> GroupsOf(Dictionary<int, double> departures)
    {
        (int group, double last) = (0, 0);
        int GroupOf(double departure)
        {
            group += departure / last is >= 1 / Gap and <= Gap ? 0 : 1;
            last = departure;
            return group;
        }

        return [.. departures.OrderBy(one => one.Value).GroupBy(one => GroupOf(one.Value), one => one.Key).Select(rows => rows.ToArray())];
    }
}
