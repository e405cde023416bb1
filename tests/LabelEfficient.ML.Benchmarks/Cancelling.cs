using System.Diagnostics;
using Microsoft.ML;
using static LabelEfficient.ML.Benchmarks.Workload;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>How long a fit takes to stop, when cancelled at each twentieth of its run.</summary>
internal static class Cancelling
{
    private const int Moments = 20;

    public static void Print()
    {
        Table.Begin("Cancellation", "Fit", "Longest wait");
        foreach (var (count, width, method) in new[]
        {
            (1_000_000, 50, SelectionMethod.Pivotal), (1_000_000, 50, SelectionMethod.ChainedInfluence), (1_000_000, 50, SelectionMethod.Volume),
            (12_000, 2000, SelectionMethod.Pivotal),
        })
        {
            IDataView data = Load(Rows(count, width), width);
            void Fit(CancellationToken token) => Ml.Regression.Trainers.LabelEfficient(new SelectionOptions { Method = method, CancellationToken = token }).Fit(data);
            var clock = Stopwatch.StartNew();
            Fit(default);
            TimeSpan whole = clock.Elapsed;
            Table.Row($"`{method}`, `Tight`, {count:N0} × {width:N0}", Enumerable.Range(0, Moments).Max(moment => Wait(Fit, whole * moment / Moments)));
        }
    }

    private static double Wait(Action<CancellationToken> fit, TimeSpan delay)
    {
        var clock = Stopwatch.StartNew();
        using var source = new CancellationTokenSource(delay);
        try
        {
            fit(source.Token);
        }
        catch (OperationCanceledException)
        {
            // A fit that ends before it notices counts the same.
        }

        return (clock.Elapsed - delay).TotalSeconds;
    }
}
