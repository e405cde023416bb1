using System.Globalization;
using LabelEfficient.ML.TestFramework;
using LabelEfficient.ML.Tests.Shards;
using Microsoft.ML;

namespace ClusterRunner;

/// <summary>Shards that any process can make from the name alone: a kind, and then numbers.</summary>
public static class NamedShards
{
    public static string[] Of(string kind, int count) => [.. Enumerable.Range(0, count).Select(number => $"{kind}/{number}")];

    /// <summary>Rows of 4,096 features that span 12 directions, so that the summary is of full size and little else is.</summary>
    public static double[][] WideRows(int number) => Synthetic.Rows(40, number, (random, _) =>
    {
        int[] factors = [.. Enumerable.Range(0, 12).Select(_ => random.Next(-50, 50))];
        return [.. Enumerable.Range(0, 4096).Select(j => (double)factors[j % 12])];
    });

    public static IDataView Open(string name)
    {
        string[] parts = name.Split('/');
        int[] numbers = [.. parts[1..].Select(part => int.Parse(part, CultureInfo.InvariantCulture))];
        return parts[0] switch
        {
            "slow" => Small(numbers[0], (_, row) => Pause(row, row % 100 == 0 ? 4 : 0)),
            "endless" => Small(numbers[0], (_, row) => Pause(row % 300, row % 100 == 0 ? 20 : 0), knowsCount: false),
            "broken" => Small(numbers[0], (_, row) => row < 50 ? row : throw new IOException("The disk is on fire.")),
            "small" => Small(numbers[0], null),
            "wide" => new TestView(WideRows(numbers[0])),
            "tall" => new TestView(Synthetic.Gaussian(30_000, 40)),
            "tape" => TapeRows.View(rows: numbers[0], width: numbers[1], first: numbers[2], count: 1),
            _ => UnevenPool.Of(parts[0]).Shards()[numbers[0]],
        };
    }

    private static TestView Small(int number, Func<int, int, int> serve, bool knowsCount = true)
    {
        double[][] rows = Synthetic.HeavyTailed(300 + (50 * (number % 6)), 4, number);
        return new TestView(rows, Synthetic.Labels(rows)) { Serve = serve, KnowsCount = knowsCount };
    }

    private static int Pause(int row, int milliseconds)
    {
        if (milliseconds > 0)
        {
            Thread.Sleep(milliseconds);
        }

        return row;
    }
}
