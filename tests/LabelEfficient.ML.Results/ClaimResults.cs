using System.Text.RegularExpressions;
using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Results;

/// <summary>How often each claim is given and holds, over families of made-up pools.</summary>
internal static class ClaimResults
{
    private const int Draws = 400, FewerDraws = 100, NonlinearDraws = 30;

    public static string Summary()
    {
        var trials = Job.All.SelectMany(job => Families.All.Keys.Where(job.Value.Suits).Select(family =>
        {
            int draws = job.Value.Nonlinear ? NonlinearDraws : job.Key is "60 labels" or "300 labels" ? Draws : FewerDraws;
            Dictionary<ClaimKind, ClaimRecord> claims = ClaimTrials.Run(family, job.Value, draws);
            Console.Error.WriteLine(Line(job.Key, family, claims));
            return (Job: job.Key, Family: family, Claims: claims);
        })).ToArray();

        // A claim that is seldom made has too few draws to be judged by.
        string Cell(ClaimKind kind, Func<string, bool> isJob)
        {
            var made = trials.Where(trial => isJob(trial.Job) && trial.Claims[kind].Given >= 0.5).Select(trial => (trial.Family, trial.Claims[kind].Holds))
                .GroupBy(one => one.Family, one => one.Holds).Select(family => (family.Key, Holds: family.Average())).OrderBy(family => family.Holds).ToArray();
            return $"{made.Select(family => family.Holds).Median():0%} ({made[0].Key} {made[0].Holds:0%})";
        }

        string Worst(ClaimKind kind)
        {
            var (job, family, claims) = trials.Where(trial => trial.Claims[kind].Given >= 0.5).MinBy(trial => trial.Claims[kind].Holds);
            return $"{claims[kind].Holds:0%} ({family}, {job})";
        }

        (ClaimKind Kind, string Name)[] rows =
        [
            (ClaimKind.Total, "A total or share"), (ClaimKind.Group, "A group's"), (ClaimKind.StatedError, "The stated error"),
            (ClaimKind.EstimatesError, "An estimate's error"), (ClaimKind.Certificate, "The certificate"), (ClaimKind.Intervals, "Prediction intervals"),
        ];
        IEnumerable<string> lines = rows.Select(row => Markdown.Row(
            row.Name, Cell(row.Kind, job => job == "60 labels"), Cell(row.Kind, job => job == "300 labels"), Cell(row.Kind, job => job is not ("60 labels" or "300 labels"))));
        return $"""
            ## How often do the claims hold?

            We make up pools of {Families.All.Count} families, from plain noise to rare errors of either sign, and check each 95% claim against every label. {Families.KeptAside.Count} families were
            kept aside until the rule for a total was settled. A cell gives the median family and the worst, among those that get the claim in half
            their draws. The first two columns have {Draws} draws a family, and chance moves them by 2 points. The last pools {Job.All.Count - 2} other jobs: few labels,
            other methods and models, carried labels, rounds and blanks. Draws of an amount whose labels are all 0 are left out.

            {Markdown.Header("It holds in", "60 labels", "300 labels", "Other jobs")}
            {string.Join('\n', lines)}

            A single job can do worse. Over {FewerDraws} draws, the worst total holds in {Worst(ClaimKind.Total)}, and the worst stated error in {Worst(ClaimKind.StatedError)}.

            **Claims about squared error are the weak ones.** A few huge errors can make most of it, and no sample that misses them can tell.
            For each family's own figures and widths, add `-- trials ledger size 400` to the command, with any family, job and number of draws.
            """;
    }

    /// <summary>Prints a line for each family and job whose names match.</summary>
    public static void Print(string families, string jobs, int draws)
    {
        foreach (var (name, job) in Job.All.Where(job => Regex.IsMatch(job.Key, jobs)))
        {
            foreach (string family in Families.All.Keys.Where(family => Regex.IsMatch(family, families) && job.Suits(family)))
            {
                Console.WriteLine(Line(name, family, ClaimTrials.Run(family, job, draws)));
            }
        }
    }

    private static string Line(string job, string family, Dictionary<ClaimKind, ClaimRecord> claims) =>
        $"{job}, {family}: {string.Join(" | ", claims.Where(claim => claim.Value.Given > 0).Select(claim => $"{claim.Key} {claim.Value}"))}";
}
