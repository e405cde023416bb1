using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>
/// A way to total the label over rows of the pool: a model's scores summed over them, plus its weighted errors on the labelled ones.
/// A poor model widens the range, and biases nothing.
/// </summary>
/// <remarks>Särndal, Swensson and Wretman (1992), "Model Assisted Survey Sampling".</remarks>
/// <param name="Pass">Sums what the scores need over the pool, whole or by group.</param>
internal abstract record PoolSums(GroupPass Pass)
{
    /// <summary>The whole pool's sums, if they are known without that pass.</summary>
    public Group? Whole { get; init; }

    /// <summary>The degrees of freedom that the errors have lost.</summary>
    public int Coefficients { get; init; } = 1;

    /// <param name="groups">Every row of the pool is in one.</param>
    /// <param name="groupOf">For each chosen row.</param>
    public abstract (double Total, SumRange Range)[] Sum(Group[] groups, int[] groupOf);
}

/// <summary>For any model. A labelled row counts at its label, and the others that it stands for at its held-out error.</summary>
/// <param name="Pass">Sums the scores, or the features that they are a line in.</param>
/// <param name="Rows">What each chosen row counts for.</param>
/// <param name="Residuals">Each one's label less its score.</param>
/// <param name="Errors">Each one's label less the score of a model that never saw it.</param>
internal sealed record HeldOutSums(GroupPass Pass, Standing[] Rows, double[] Residuals, double[] Errors) : PoolSums(Pass)
{
    public required Func<Group, double> ScoresOf { get; init; }

    /// <param name="labels">The draw.</param>
    /// <param name="leftOut">Ascending rows of the pool that the line is not for.</param>
    /// <param name="line">Fitted with any weights and any penalty.</param>
    /// <param name="answered">For each row that entered it. An error that is not known counts as the distance from the mean.</param>
    public static HeldOutSums OfLine(LabelledDraw labels, long[] leftOut, LinearFit line, (double Residual, double Error)[] answered)
    {
        Sample sample = labels.Weighed(leftOut);
        double[] residuals = new double[sample.Labels.Length], errors = new double[residuals.Length];
        foreach (var (slot, (residual, error)) in sample.Answered().Zip(answered))
        {
            double fromMean = sample.Labels[slot] - (line.Labels.Sum / line.Labels.Weight);
            (residuals[slot], errors[slot]) = (residual, double.IsNaN(error) ? fromMean : error);
        }

        Basis basis = labels.Basis;
        return new(new GroupPass(null, basis.Layout.Width, [], sample.Positions, leftOut), labels.Weighting.Of(sample), residuals, errors)
        {
            ScoresOf = group => Vectors.Dot(group.Features, line.Coefficients),
            Whole = leftOut.Length == 0 && basis.Layout.HasIntercept ? Group.Of(basis, basis.Count) : null,
        };
    }

    public override (double Total, SumRange Range)[] Sum(Group[] groups, int[] groupOf)
    {
        (double Total, SumRange Range)[] sums = Array.ConvertAll(groups, group => (ScoresOf(group), new SumRange()));
        foreach (int i in Enumerable.Range(0, Rows.Length).Where(i => Rows[i].Rows > 0))
        {
            sums[groupOf[i]].Total += Residuals[i] + ((Rows[i].Rows - 1) * Errors[i]);
            sums[groupOf[i]].Range.Add(Rows[i].Stake * Errors[i]);
        }

        return sums;
    }
}

/// <summary>For least squares with the weights of the draw: the regression estimator, whose error the certificate already has.</summary>
internal sealed record RegressionSums(GroupPass Pass, CorrectedFit Fit, Weighting Weighting) : PoolSums(Pass)
{
    private const string Step = "Adding up the labels";

    public static RegressionSums Of(CorrectedFit fit, Weighting weighting)
    {
        Basis basis = fit.Solver.Basis;
        var estimates = fit.Estimates.Zip(fit.BetasOfEstimates, (estimate, beta) => (estimate.Rule, estimate.LineOverPool, beta));
        var pass = new GroupPass(null, basis.Layout.Width, [.. estimates], fit.Sample.Positions, fit.LeftOut)
        {
            ColumnNames = [.. fit.Estimates.Select(estimate => estimate.Name)],
        };
        return new(pass, fit, weighting) { Coefficients = basis.Rank };
    }

    public override (double Total, SumRange Range)[] Sum(Group[] groups, int[] groupOf)
    {
        (Solver solver, double[] coefficients) = (Fit.Solver, Fit.Coefficients);
        double[] totals = Array.ConvertAll(groups, group => Vectors.Dot(group.Features, coefficients) + group.Estimated);
        double[][] missed = Array.ConvertAll(groups, group => group.Features.ToArray());
        solver.Rows.ScanInOrder(Step, block =>
        {
            foreach (int i in Enumerable.Range(0, block.Count).Where(i => solver.Rows.FitWeight(block, i) > 0))
            {
                totals[groupOf[block.First + i]] += solver.Rows.FitWeight(block, i) * solver.Residual(block, i);
                block.AddRowTo(missed[groupOf[block.First + i]], i, -solver.Rows.FitWeight(block, i));
            }
        });

        // A label counts for its own group through its residual, and for every group through the coefficients.
        SumRange[] ranges = Array.ConvertAll(groups, _ => new SumRange());
        double[][] directions = Array.ConvertAll(missed, gap => solver.InverseRoot.Matrix.Combine(gap));
        solver.ScanWhitened(Step, (block, i, whitened) =>
        {
            double influence = Certificate.Influence(solver, Weighting, block, i, whitened);
            for (int k = 0; influence != 0 && k < groups.Length; k++)
            {
                ranges[k].Add(influence * ((groupOf[block.First + i] == k ? 1 : 0) + Vectors.Dot(whitened, directions[k])));
            }
        });

        Matrix? further = Fit.OffsetError?.Copy();
        further?.MirrorUpper();
        for (int k = 0; further is not null && k < groups.Length; k++)
        {
            double[] whitened = solver.Basis.Whitener.Matrix.Combine(groups[k].Features);
            ranges[k].FurtherVariance = Math.Max(0, Vectors.Dot(whitened, further.Combine(whitened.AsSpan(0, further.Rows))));
        }

        return [.. totals.Zip(ranges)];
    }
}
