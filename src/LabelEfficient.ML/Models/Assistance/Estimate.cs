using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;
using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// One of the user's own estimates. Its control variate is its residual from its fit over the pool, or 0 where it is blank. So a blank
/// counts as the value that the features predict, and the control's own fit over the pool is zero.
/// </summary>
internal sealed class Estimate
{
    // The thresholds of SawLabels, in standard errors and as a ratio. Squared residuals are skewed, so a fair sample seldom passes
    // them.
    private const double Suspicious = 3.5, LeastExcess = 1.25;

    private readonly Sample _sample;
    private readonly int[] _seen;

    private Estimate(string name, EstimateRule rule, EstimatePass.Tally tally, CorrectedFit fit, double[] atChosen)
    {
        (Name, Rule, _sample) = (name, rule, fit.Sample);
        Refused = rule.Vouched > 0 ? [.. tally.Refused] : [];
        int rank = fit.Solver.Basis.Rank;

        // The Gram matrix of the rows that have an estimate is all the pool's, less the blank ones'.
        Matrix gram = Matrix.Identity(rank), blanks = tally.Sums.Matrix;
        for (int j = 0; j < rank; j++)
        {
            Vectors.AddScaled(gram.Row(j), -1, blanks.Row(j));
        }

        Matrix root = Cholesky.Factor(gram, floor: 1e-8, _sample.Rows.Cores).Whitener();
        double[] explained = root.Combine(tally.Sums.Vector), residuals = new double[atChosen.Length];
        LineOverPool = fit.Solver.Basis.Whitener.Matrix.Times(root.Times(explained));
        Values = [.. atChosen];
        _sample.Rows.ScanInOrder("Fitting the estimates", block =>
        {
            for (int i = 0, slot = (int)block.First; i < block.Count; i++, slot++)
            {
                double gap = rule.Gap(Values[slot], block, i);
                (Values[slot], residuals[slot]) = double.IsNaN(gap) ? (gap, 0) : (Values[slot], gap - block.Dot(i, LineOverPool));
            }
        });
        _seen = Array.FindAll(_sample.Answered(), i => !double.IsNaN(Values[i]));

        // An estimate that is a combination of the features has residuals of the size of rounding.
        AddsNothing = Vectors.SquaredNorm(residuals) <= 1e-13 * Values.Where(double.IsFinite).Sum(value => value * value);
        Variance = AddsNothing ? 0 : Math.Max(0, tally.Squares - Vectors.SquaredNorm(explained)) / tally.Used;
        Control = new Control(AddsNothing ? new double[residuals.Length] : residuals, new double[tally.BlankRows.Length])
        {
            PoolFitError = blanks.Trace() > 0 ? ErrorOfBlanks(blanks, tally.BlankRows) : null,
        };
    }

    public string Name { get; }

    public EstimateRule Rule { get; }

    /// <summary>The fit of the rule's gaps over the pool, for shifted rows.</summary>
    public double[] LineOverPool { get; }

    /// <summary>At the chosen rows; NaN where it counts as blank.</summary>
    public double[] Values { get; }

    /// <summary>Rows of the pool whose values count as blanks.</summary>
    public long[] Refused { get; }

    public Control Control { get; }

    public bool AddsNothing { get; }

    /// <summary>Over the pool, of what the features leave of it.</summary>
    public double Variance { get; }

    /// <summary>Whether it has the label's own value, up to its units, wherever a chosen row has both.</summary>
    public bool IsTheLabel => _seen.Length >= 5
        && Math.Abs(Correlation.Pearson(_seen.Select(i => _sample.Labels[i]), _seen.Select(i => Values[i]))) > 1 - 1e-8;

    /// <summary>A model that was trained on the chosen rows has their noise in it, so it varies more there than over the pool.</summary>
    public bool SawLabels
    {
        get
        {
            double[] weights = _sample.Weights, squares = Array.ConvertAll(Control.AtChosen, value => value * value);
            double total = _seen.Sum(i => weights[i]), mean = _seen.Sum(i => weights[i] * squares[i]) / total;
            double error = Math.Sqrt(_seen.Sum(i => weights[i] * weights[i] * Math.Pow(squares[i] - mean, 2))) / total;
            return _seen.Length >= 20 && mean > Math.Max(LeastExcess * Variance, Variance + (Suspicious * error));
        }
    }

    private string Agreement => $"equal the estimate '{Name}'";

    /// <summary>Null unless it equals the label on most rows.</summary>
    public Differences? FromLabels(Weighting weighting) => AddsNothing ? null : IsTheLabel ? new(Agreement, []) : Differing(weighting);

    /// <summary>Over the rows of the pool that have a value. Null if it is the label itself, or too few labels have it.</summary>
    public ErrorFigures? Error(Weighting weighting) => _seen.Length < Differences.Enough || IsTheLabel ? null : ErrorFigures.Of(
        Array.ConvertAll(_seen, ErrorAt),
        Array.ConvertAll(_seen, i => _sample.Labels[i]),
        Array.ConvertAll(_seen, i => weighting.Of(i, _sample.Weights[i])),
        new(Differing(weighting), weighting.Sizes is null ? Variance : 0));

    public static Estimate[] Read(IFitPool pool, CorrectedFit fit, IReadOnlyList<string> names)
    {
        double[][] atChosen = pool.ReadChosen(names);
        EstimateRule[] rules = Array.ConvertAll(atChosen, values => EstimateRule.Learn(fit, values));
        EstimatePass.Tally[] Run() => new EstimatePass(fit.Solver.Basis.Whitener, rules, fit.LeftOut) { ColumnNames = names }.Run(pool);
        EstimatePass.Tally[] tallies = Run();
        double[][] codes = [.. tallies.Zip(atChosen, (tally, seen) => RepeatedIn(tally.Beyond).Except(seen).ToArray())];
        if (codes.Any(found => found.Length > 0))
        {
            rules = [.. rules.Zip(codes, (rule, found) => rule with { Codes = [.. rule.Codes, .. found] })];
            tallies = Run();
        }

        return [.. names.Select((name, k) => new Estimate(name, rules[k], tallies[k], fit, atChosen[k]))];
    }

    // A value that repeats is taken for a failure code, since the values of a true tail differ from each other.
    private static IEnumerable<double> RepeatedIn(List<double> beyond) =>
        beyond.GroupBy(value => value).Where(same => same.Count() >= Math.Max(3, beyond.Count / 5)).Select(same => same.Key);

    private Differences? Differing(Weighting weighting) =>
        Differences.Among(Agreement, _seen.Select(i => ((long)i, ErrorAt(i) != 0, weighting.Of(i, _sample.Weights[i]).IsCertain)));

    // A difference within Single's rounding is none.
    private double ErrorAt(int i) => _sample.Labels[i] - Values[i] is var gap && Math.Abs(gap) > 2e-7 * Math.Abs(Values[i]) ? gap : 0;

    // The estimate corrects no error on its blank rows, and those may all err one way. This is our own allowance for that. It shrinks
    // as more blank rows have labels, whose residuals then show the error.
    private Matrix ErrorOfBlanks(Matrix gram, double[] sum)
    {
        Matrix error = gram.Copy();
        double scale = Variance / Math.Pow(1 + _sample.Answered().Length - _seen.Length, 2);
        for (int j = 0; j < error.Rows; j++)
        {
            Vectors.AddScaled(error.Row(j)[j..], sum[j], sum.AsSpan(j..error.Rows));
            Vectors.Scale(error.Row(j), scale);
        }

        return error;
    }
}
