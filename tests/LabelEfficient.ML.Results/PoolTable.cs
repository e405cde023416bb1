namespace LabelEfficient.ML.Results;

internal static class PoolTable
{
    /// <summary>A table with a row for each public pool.</summary>
    public static string Of(string[] headings, Func<PublicPool, IEnumerable<object>> cells) =>
        string.Join('\n', PublicPool.Names.Select(name =>
        {
            Console.Error.WriteLine($"{headings[0]}: {name}");
            return Markdown.Row([name, .. cells(PublicPool.Load(name))]);
        }).Prepend(Markdown.Header(["Pool", .. headings])));
}
