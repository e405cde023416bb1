using System.Text.RegularExpressions;
using LabelEfficient.ML.Results;

if (args is ["trials", var families, var jobs, var draws])
{
    ClaimResults.Print(families, jobs, int.Parse(draws, null));
    return 0;
}

// Each part rewrites the section of its page that has its heading, and leaves the rest.
Dictionary<string, (string Page, Func<string> Measure)> parts = new()
{
    ["tables"] = ("results", RawTableResults.AgainstPeers),
    ["nonlinear"] = ("results", NonlinearResults.AgainstTrees),
    ["totals"] = ("results", TotalResults.Means),
    ["table-totals"] = ("results", TotalResults.OnRawTables),
    ["claims"] = ("results", ClaimResults.Summary),
    ["theorem"] = ("results", Designs.Guaranteed),
    ["savings"] = ("results", Savings.LabelsForOnePercent),
    ["assisted"] = ("results", Assistance.Guess),
    ["estimates"] = ("results", Assistance.Estimates),
    ["ridge"] = ("results", Designs.Ridge),
    ["mishaps"] = ("results", RealJobs.Table),
    ["methods"] = ("baselines", Baselines.EveryMethod),
    ["tight"] = ("baselines", Baselines.Tight),
    ["targets"] = ("baselines", Promises.Targets),
    ["certificate"] = ("baselines", Promises.Certificates),
    ["rounds"] = ("baselines", Promises.Rounds),
    ["leverage"] = ("baselines", Accuracy.Leverage),
    ["nist"] = ("baselines", Accuracy.Nist),
};
if (string.IsNullOrEmpty(PublicPool.Folder) || !args.All(parts.ContainsKey))
{
    Console.Error.WriteLine($"Set {PublicPool.Variable} to the folder of public data; see CONTRIBUTING.md.");
    Console.Error.WriteLine($"Name any of these parts, or none for all: {string.Join(", ", parts.Keys)}.");
    return 2;
}

foreach (var (page, measure) in args.Length > 0 ? args.Select(name => parts[name]) : parts.Values)
{
    string section = measure(), path = Repository.PathOf($"docs/{page}.md");
    List<string> sections = [.. Regex.Split(File.ReadAllText(path).TrimEnd(), @"\n\n(?=## )")];
    int index = sections.FindIndex(old => old.Split('\n')[0] == section.Split('\n')[0]);
    sections[index] = section;
    File.WriteAllText(path, string.Join("\n\n", sections) + "\n");
}

return 0;
