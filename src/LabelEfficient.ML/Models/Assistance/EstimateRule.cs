using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// Which values of an estimate are used. One that is far beyond those on the labelled rows counts as a blank. The rule is our own.
/// </summary>
/// <param name="Line">A fit of the estimate to the features, for shifted rows.</param>
/// <param name="Vouched">The farthest from that line that a labelled row's value lies.</param>
/// <param name="Codes">Values that stand for a failure.</param>
internal sealed record EstimateRule(double[] Line, double Vouched, double[] Codes)
{
    // In multiples of Vouched. The values of a long tail seldom exceed Wild.
    private const double Beyond = 1.25, NinesAreCodes = 3, Wild = 20;

    /// <summary>Learns the rule from the labelled rows alone.</summary>
    public static EstimateRule Learn(CorrectedFit fit, double[] atChosen)
    {
        Sample sample = fit.Sample;
        int[] seen = Array.FindAll(sample.Answered(), i => !double.IsNaN(atChosen[i]));
        if (seen.Length == 0)
        {
            return new(new double[fit.Offset.Length], 0, []);
        }

        // A value that is far out is true if its label is far out too.
        IEnumerable<int> failed = Suspects.FarByValue(Array.ConvertAll(seen, i => atChosen[i]), Suspects.Wild)
            .Except(Suspects.FarByValue(Array.ConvertAll(seen, i => sample.Labels[i]), Suspects.Doubtful));
        double[] codes = [.. failed.Select(k => atChosen[seen[k]]).Distinct()], line = [];
        int[] tame = Array.FindAll(seen, i => !codes.Contains(atChosen[i])), all = [.. Enumerable.Range(0, atChosen.Length)];
        double[] values = Array.ConvertAll(tame, i => atChosen[i]), fitted = new double[all.Length];
        Array.Fill(fitted, values.DefaultIfEmpty().Average());

        // Each round fills the blanks from the last one's line.
        for (int round = tame.Length < fit.Solver.Fit.Labels.Used ? 4 : 1; round > 0; round--)
        {
            Array.ForEach(tame, i => fitted[i] = atChosen[i]);
            line = fit.Solver.Refit(sample.With(fitted).Labelled).Fit.Coefficients;
            fitted = sample.Map(all, rows => rows.Times(line));
        }

        // A line through few labels overfits, so its residuals understate how far a value may lie.
        double farthest = tame.Select(i => Math.Abs(atChosen[i] - fitted[i])).DefaultIfEmpty().Max();
        return new(line, Math.Max(farthest, 0.15 * (values.DefaultIfEmpty().Max() - values.DefaultIfEmpty().Min())), codes);
    }

    public static EstimateRule Read(PayloadReader reader, int width) =>
        new(reader.ReadDoubles(Matrix.Pad(width)), reader.ReadFinite(), reader.ReadList(reader.ReadFinite));

    public void Write(PayloadWriter writer)
    {
        writer.Write(Line);
        writer.Write(Vouched);
        writer.Write(Codes);
    }

    public bool IsBeyondLabels(double gap) => Math.Abs(gap) > Beyond * Vouched;

    /// <summary>The value less <see cref="Line"/> at its row; NaN if it counts as a blank.</summary>
    public double Gap(double value, RowBlock block, int row)
    {
        double gap = value - block.Dot(row, Line), most = !Suspects.IsNines(value) ? Wild : value < 0 ? Beyond : NinesAreCodes;
        return Math.Abs(gap) <= (most * Vouched) + (1e-9 * Math.Abs(value)) && Array.IndexOf(Codes, value) < 0 ? gap : double.NaN;
    }
}
