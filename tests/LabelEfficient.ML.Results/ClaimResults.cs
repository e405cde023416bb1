using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Results;

/// <summary>How often each claim is given and holds, over families of made-up pools.</summary>
internal static class ClaimResults
{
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
