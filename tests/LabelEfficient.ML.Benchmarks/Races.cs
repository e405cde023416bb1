using System.Diagnostics;
using LabelEfficient.ML.TestFramework;
using Microsoft.ML;
using Microsoft.ML.Data;
using static LabelEfficient.ML.Benchmarks.Workload;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>Seconds for our first call in a process, for our warm calls, and for what we are measured against.</summary>
internal sealed record Lap(string Name, double First, double Warm, double Other);

/// <summary>Each race times our work and its yardstick in one process, which has done nothing before.</summary>
internal static class Races
{
    private const int WarmRuns = 7;
    private const int Budget = 2000;

    public static Dictionary<string, Func<string, IEnumerable<Lap>>> All { get; } = new()
    {
        ["file-chosen"] = path => OnFile(path, "`LabelEfficient.Fit`", Ml.Regression.Trainers.LabelEfficient(Rows(Budget))),
        ["file-all"] = path => OnFile(path, "`LeastSquares.Fit`", Ml.Regression.Trainers.LeastSquares()),
        ["tool"] = Tool,
        ["leverage-50"] = _ => LeverageScores(1_000_000, 50),
        ["leverage-10"] = _ => LeverageScores(2_000_000, 10),
        ["leverage-300"] = _ => LeverageScores(100_000, 300),
        ["cursor-50"] = _ => LeverageScores(1_000_000, 50, byCursor: true),
        ["cursor-10"] = _ => LeverageScores(2_000_000, 10, byCursor: true),
        ["fit"] = _ => Fits(byCursor: false),
        ["cursor-fit"] = _ => Fits(byCursor: true).Take(1),
        ["loaded"] = _ => Loaded(),
    };

    private static SelectionOptions Rows(int count) => new() { Budget = LabelBudget.Rows(count) };

    private static double Once(Func<object> work)
    {
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    private static double Median(Func<object> work, int runs) => Enumerable.Range(0, runs).Select(_ => Once(work)).Order().ElementAt(runs / 2);

    private static Lap Time(string name, Func<object> work, Func<double> other, int runs = WarmRuns) => new(name, Once(work), Median(work, runs), other());

    private static IEnumerable<Lap> OnFile(string path, string name, LinearTrainer trainer)
    {
        TextLoader.Column[] columns =
        [
            new("Numbers", DataKind.Single, [new(0), new(4, 5), new(7, 9)]), new("Cut", DataKind.String, 1), new("Color", DataKind.String, 2),
            new("Clarity", DataKind.String, 3), new("Label", DataKind.Single, 6),
        ];
        IDataView text = Ml.Data.LoadFromTextFile(path, columns, ',', hasHeader: true, allowQuoting: true);
        IDataView data = Ml.Transforms.Categorical.OneHotEncoding([new("Cut"), new("Color"), new("Clarity")])
            .Append(Ml.Transforms.Concatenate("Features", "Numbers", "Cut", "Color", "Clarity")).Fit(Ml.Data.TakeRows(text, 50_000)).Transform(text);
        yield return Time($"{name} on the file ÷ one reading of `Features`", () => trainer.Fit(data), () => Median(() => Drain(data), 3), runs: 3);
    }

    private static IEnumerable<Lap> Tool(string path)
    {
        using var folder = new ScratchFolder();
        double ours = Once(() => Repository.Run("src/LabelEfficient.ML.Tool", "select", path, "--label", "price", "--labels", $"{Budget}", "--output", folder["sheet.csv"]));
        yield return new("`labeleff select` on the file ÷ a pandas and NumPy script", ours, ours, Once(() => Peers.Run("choose_rows.py", path, "price", $"{Budget}", folder["theirs.csv"])));
    }

    private static IEnumerable<Lap> LeverageScores(int count, int width, bool byCursor = false)
    {
        Example[] rows = Workload.Rows(count, width);
        IDataView data = byCursor ? LoadByCursor(rows) : Load(rows, width);
        string name = $"Leverage ÷ BLAS Gram, {count:N0} × {width}{(byCursor ? ", through a cursor" : "")}";
        yield return Time(name, () => Leverage(data), () => Peers.InPython(count, width, "gram", "gram_by_rows").Values.Min());
    }

    private static IEnumerable<Lap> Fits(bool byCursor)
    {
        const int Count = 1_000_000, Width = 50;
        Example[] rows = Workload.Rows(Count, Width);
        IDataView data = byCursor ? LoadByCursor(rows) : Load(rows, Width);
        var trainers = Ml.Regression.Trainers;
        var options = new LabelEfficientTrainer.Options { Selection = Rows(50 * (Width + 1)) };
        string name = $"`LabelEfficient`, 50d labels ÷ scikit-learn on all{(byCursor ? ", through a cursor" : "")}";
        Lap plain = Time(name, () => trainers.LabelEfficient(options).Fit(data), () => Peers.InPython(Count, Width, "sklearn")["sklearn"]);
        yield return plain;
        yield return Time("`LabelEfficient`, `Tight` ÷ the same", () => trainers.LabelEfficient(new SelectionOptions()).Fit(data), () => plain.Other, runs: 1);
        yield return Time("`LeastSquares` ÷ the same", () => trainers.LeastSquares().Fit(data), () => plain.Other);
        yield return Time("Assisted ÷ plain, 50d labels", () => trainers.LabelEfficient(options with { Assisted = true }).Fit(data), () => plain.Warm, runs: 3);
    }

    private static IEnumerable<Lap> Loaded()
    {
        IDataView data = Load(Workload.Rows(1_000_000, 50), 50);
        ITransformer fitted = Ml.Transforms.LeverageScores().Fit(data), loaded = EstimatorChecks.SaveAndLoad(fitted, data.Schema);
        Lap alone = Time("Leverage from a loaded model ÷ from the fitted one", () => Score(loaded, data), () => Median(() => Score(fitted, data), WarmRuns + 2));
        yield return alone;
        yield return Time("The same, beside another column", () => Score(loaded, data, "Label"), () => Median(() => Score(fitted, data, "Label"), WarmRuns));

        // The least that a saved step could take, since it must hold a custom mapping and then name its column.
        ITransformer idle = Ml.Transforms.CustomMapping<Vector, Number>((_, _) => { }, null).Append(Ml.Transforms.CopyColumns("Leverage", "Value")).Fit(data);
        yield return Time("A custom mapping that does nothing ÷ the fitted step", () => Score(idle, data), () => alone.Other);
    }

    private sealed class Vector
    {
        public VBuffer<float> Features { get; set; }
    }

    private sealed class Number
    {
        public float Value { get; set; }
    }
}
