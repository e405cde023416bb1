using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;
using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// All that is tuned on labels, kept apart from the fit. A recipe that was tuned without a row and is then fitted with it
/// left out has never seen that row's label, so its error there is an honest one.
/// </summary>
internal sealed class Recipe
{
    public const int MostRowsTuned = 1024;

    // The smaller groups take half the time, for an error about 1% larger. Thousands of labels repay a longer tuning.
    public static readonly TuningEffort ForATrial = new(342), ForTheModel = new(512), ForManyLabels = new(MostRowsTuned, Steps: 25);

    private const int FewestForCurves = 12;

    private readonly TrainingSet _set;
    private readonly HashSet<int> _tuned;
    private readonly double _penalty;
    private readonly (Tuned Plain, Tuned OnLogs, LogScale Scale)? _curves;

    /// <summary>It is tuned on the first of the rows.</summary>
    public Recipe(TrainingSet set, int[] rows, TuningEffort effort, Cores cores)
    {
        rows = [.. rows.Take(MostRowsTuned)];
        (_set, _tuned, _penalty) = (set, [.. rows], LineOn(set, rows, cores).Best().Penalty);
        double[] labels = Array.ConvertAll(rows, row => set.Targets[row]);
        if (rows.Length >= FewestForCurves && set.Coordinates.Count > 0 && labels.Min() < labels.Max())
        {
            var scale = LogScale.Of(labels);
            Func<int, double>[] targets = [row => set.Targets[row], row => scale.To(set.Targets[row])];
            var tuned = new Tuned[targets.Length];

            // Small matrices share out badly, so each kernel gets a thread. Large ones would take twice the memory.
            bool isSmall = effort.RowsTogether < MostRowsTuned;
            (isSmall ? cores : cores.Alone).For(tuned.Length, k => tuned[k] = Tune(targets[k], isSmall ? cores.Alone : cores));
            _curves = (tuned[0], tuned[1], scale);
        }

        Tuned Tune(Func<int, double> targetOf, Cores own)
        {
            double[] values = [.. rows.Select(targetOf)];
            var (mean, deviation) = values.MeanStandardDeviation();
            values = Array.ConvertAll(values, value => (value - mean) / deviation);
            KernelSettings settings = KernelTuner.Tune(set.Coordinates, set.Rows.Pick(rows), values, effort, own, set.Tokens?.Pick(rows));
            return new Tuned(settings, targetOf, mean, deviation);
        }
    }

    /// <returns>The members, and for each of the first rows, as many as are wanted, what the line and each kernel would
    /// predict without it.</returns>
    public (Members Members, double[][] HeldOut) Fit(int[] rows, int wanted, Workspace space, Cores cores)
    {
        RidgeSolver.Result line = LineOn(_set, rows, cores).At(_penalty);
        double[] onLine = [.. rows.Take(wanted).Select((row, i) => _set.Targets[row] - line.Errors[i])];
        var members = new Members(_set.Coordinates, _set.Vocabulary, line.Coefficients[..(_set.Coordinates.Count + 1)], null);
        if (_curves is not var (plain, onLogs, scale))
        {
            return (members, Array.ConvertAll(onLine, value => new[] { value, value, value }));
        }

        Matrix features = _set.Rows.Pick(rows);
        (KernelMember Member, double[] HeldOut) Fit(Tuned tuned)
        {
            double[] targets = Array.ConvertAll(rows, row => (tuned.TargetOf(row) - tuned.Mean) / tuned.Deviation);
            var (model, heldOut) =
                KernelModel.Fit(_set.Coordinates, tuned.Settings, features, targets, wanted, cores, space, _set.Tokens?.Pick(rows));
            return (new(model, tuned.Mean, tuned.Deviation), Array.ConvertAll(heldOut, value => tuned.Mean + (tuned.Deviation * value)));
        }

        var (first, second) = (Fit(plain), Fit(onLogs));
        double[] heights = Array.ConvertAll(second.HeldOut, scale.From);

        // The exponential of a mean logarithm is below the mean, and a line makes that good.
        int[] own = [.. Enumerable.Range(0, wanted).Where(i => _tuned.Contains(rows[i]))];

        // A recipe may be lent to rows that it was not tuned on, and then those serve.
        own = own.Length < FewestForCurves ? [.. Enumerable.Range(0, wanted)] : own;
        double[] x = Array.ConvertAll(own, i => heights[i]), y = Array.ConvertAll(own, i => _set.Targets[rows[i]]);
        double slope = x.Covariance(y) / x.Variance() is > 0 and < 10 and var fitted ? fitted : 0;
        double intercept = y.Mean() - (slope * x.Mean());
        return (
            members with { Curves = new Curves(first.Member, second.Member, scale, intercept, slope) },
            [.. onLine.Select((value, i) => new[] { value, first.HeldOut[i], intercept + (slope * heights[i]) })]);
    }

    public static RidgeSolver LineOn(TrainingSet set, int[] rows, Cores cores) => new(
        set.Straight(rows), Array.ConvertAll(rows, row => set.Targets[row]), Array.ConvertAll(rows, _ => 1.0), hasIntercept: true, cores);

    private sealed record Tuned(KernelSettings Settings, Func<int, double> TargetOf, double Mean, double Deviation);
}
