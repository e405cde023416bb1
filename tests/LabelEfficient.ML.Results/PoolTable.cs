using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Results;

internal static class PoolTable
{
    /// <summary>A table with a row for each of the seven pools that Pivotal was designed on.</summary>
    public static string Of(string[] headings, Func<PublicPool, IEnumerable<object>> cells) =>
        Of(headings, Measure(headings[0], cells, PublicPool.DesignNames), (_, row) => row);

    public static string Of<T>(string[] headings, Dictionary<string, T> figures, Func<PublicPool, T, IEnumerable<object>> cells) => string.Join(
        '\n', figures.Select(pool => Markdown.Row([pool.Key, .. cells(PublicPool.Load(pool.Key), pool.Value)])).Prepend(Markdown.Header(["Pool", .. headings])));

    /// <summary>A figure for each of the twenty pools, or of those named.</summary>
    public static Dictionary<string, T> Measure<T>(string what, Func<PublicPool, T> measure, IEnumerable<string> names = null) =>
        (names ?? PublicPool.Names).ToDictionary(name => name, name =>
        {
            T figure = measure(PublicPool.Load(name));
            Console.Error.WriteLine($"{what}: {name}: {figure}");
            return figure;
        });

    public static string MedianAndRange(IEnumerable<double> values, string format) =>
        $"{values.Median().ToString(format, null)} ({values.Min().ToString(format, null)} to {values.Max().ToString(format, null)})";
}
