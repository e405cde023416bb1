using MathNet.Numerics.LinearAlgebra;
using Microsoft.ML;

namespace LabelEfficient.ML.TestFramework;

/// <summary>A design's mean excess is a quadratic form in the residuals, so its worst labels are that form's top eigenvector.</summary>
public static class WorstLabels
{
    /// <summary>Finds them on one set of draws, and gives their mean excess on another, with the design's own figure.</summary>
    public static (double MeanExcess, double Promised) For(double[][] rows, SelectionOptions options, int draws)
    {
        Matrix<double> basis = new Oracle(rows).Basis;
        RowSelection[] selections = Measurements.OverSeeds(2 * draws, seed => new MLContext().Data.SelectRowsToLabel(new TestView(rows), options with { Seed = seed }));

        // From the labels to the fit's error in the orthonormal basis.
        Matrix<double>[] errors = Array.ConvertAll(selections, selection =>
        {
            var weighted = Matrix<double>.Build.Dense(basis.ColumnCount, rows.Length);
            foreach (var (row, weight) in selection.RowIndices.Zip(selection.Weights))
            {
                weighted.SetColumn((int)row, weight * basis.Row((int)row));
            }

            return (weighted * basis).Solve(weighted) - basis.Transpose();
        });
        var stacked = Matrix<double>.Build.DenseOfRowVectors(errors.Take(draws).SelectMany(error => error.EnumerateRows()));
        Vector<double> worst = stacked.TransposeThisAndMultiply(stacked).Evd(Symmetricity.Symmetric).EigenVectors.Column(rows.Length - 1);
        return (errors.Skip(draws).Average(error => Math.Pow((error * worst).L2Norm(), 2)), selections[0].ExpectedExcessLoss);
    }
}
