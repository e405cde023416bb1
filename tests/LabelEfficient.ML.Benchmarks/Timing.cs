using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>Times one piece of work with BenchmarkDotNet, in this process, so that its data is made once.</summary>
public class Timing
{
    private static Func<object> _next;

    private readonly Func<object> _work = _next;

    /// <summary>The median of nine runs, after six to let the JIT finish.</summary>
    public static double Seconds(Func<object> work) => Run(work, 6, 9).Median / 1e9;

    /// <summary>For work that takes seconds: the better of two runs.</summary>
    public static double BestSeconds(Func<object> work) => Run(work, 0, 2).Min / 1e9;

    [Benchmark]
    public object Work() => _work();

    private static BenchmarkDotNet.Mathematics.Statistics Run(Func<object> work, int warmups, int runs)
    {
        _next = work;
        Job job = Job.Default.WithStrategy(RunStrategy.Monitoring).WithWarmupCount(warmups).WithIterationCount(runs).WithGcForce(false)
            .WithToolchain(new InProcessNoEmitToolchain(TimeSpan.FromMinutes(10), logOutput: false));
        var log = new AccumulationLogger();
        Summary summary = BenchmarkRunner.Run<Timing>(ManualConfig.CreateEmpty().AddJob(job).AddLogger(log).WithOptions(ConfigOptions.DisableLogFile));
        _next = null;
        return summary.Reports.SingleOrDefault()?.ResultStatistics ?? throw new InvalidOperationException(log.GetLog());
    }
}
