using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using LabelEfficient.ML.TestFramework;

namespace ClusterRunner;

/// <summary>A process that was started here, and is ended by its id.</summary>
public sealed class Child : IDisposable
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    private readonly Process _process;
    private readonly ConcurrentQueue<string> _errors = new();

    public Child(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        _process = Process.Start(start);
        _process.ErrorDataReceived += (_, line) => _errors.Enqueue(line.Data);
        _process.BeginErrorReadLine();
    }

    public static long PeakMemory()
    {
        using var process = Process.GetCurrentProcess();
        return process.PeakWorkingSet64;
    }

    public static long ProcessorMilliseconds()
    {
        using var process = Process.GetCurrentProcess();
        return (long)process.TotalProcessorTime.TotalMilliseconds;
    }

    public static Child Start(string verb, Node node, bool shortLived = true, int? cores = null)
    {
        ProcessStartInfo start = Repository.StartInfo("tests/ClusterRunner", verb, JsonSerializer.Serialize(node));
        if (shortLived)
        {
            // Most of a short life goes on compiling Orleans.
            start.Environment["DOTNET_TieredPGO"] = "0";
            start.Environment["DOTNET_TC_CallCountThreshold"] = "1000";
        }

        if (cores is not null)
        {
            start.Environment["DOTNET_PROCESSOR_COUNT"] = $"{cores}";

            // On one core the runtime would wait ten times as long to optimize, which the process that we compare with does not.
            start.Environment["DOTNET_TC_DelaySingleProcMultiplier"] = "1";
        }

        return new Child(start);
    }

    public async Task WaitForAsync(string text = "ready")
    {
        while (!(await ReadLineAsync()).Contains(text, StringComparison.Ordinal))
        {
        }
    }

    public async Task<long> AskAsync(string question, params string[] shards)
    {
        await _process.StandardInput.WriteLineAsync(string.Join(' ', [question, .. shards]));
        return long.Parse(await ReadLineAsync(), CultureInfo.InvariantCulture);
    }

    /// <summary>Stops it with its connections open, as when a machine loses power.</summary>
    public void Freeze() => Repository.Run(new ProcessStartInfo("bash", ["-c", $"kill -STOP {_process.Id}"]));

    /// <summary>On Unix, by signal 9.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit(Limit);
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private async Task<string> ReadLineAsync() => await _process.StandardOutput.ReadLineAsync().WaitAsync(Limit)
        ?? throw new InvalidOperationException($"The process ended early: {string.Join('\n', _errors)}");
}
