using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Statistics;

/// <summary>
/// Weighted ridge regression on rows in memory, with each row's leave-one-out error. It solves the dual problem, among the rows, or the
/// primal one, among the features, whichever is smaller.
/// </summary>
/// <remarks>
/// Hoerl and Kennard (1970), "Ridge regression: biased estimation for nonorthogonal problems". The leave-one-out errors need no refit:
/// see Rifkin and Lippert (2007), "Notes on regularized least squares".
/// </remarks>
internal sealed class RidgeSolver
{
    // Penalties are tried between these powers of ten times the largest eigenvalue.
    private const int LowestPower = -9, HighestPower = 1;

    private readonly Matrix _rows;
    private readonly double[] _labels;
    private readonly double[] _weights;
    private readonly double[] _means;
    private readonly double[] _levelling;
    private readonly double _meanLabel;
    private readonly Matrix _gram;
    private readonly double _largest;
    private readonly bool _amongRows;
    private readonly bool _hasIntercept;
    private readonly Cores _cores;

    /// <param name="rows">Shifted, with the intercept's column if there is one. Overwritten.</param>
    /// <param name="labels">None may be missing.</param>
    /// <param name="weights">Positive.</param>
    /// <param name="hasIntercept">Whether the first column is the intercept's.</param>
    /// <param name="cores">The threads.</param>
    public RidgeSolver(Matrix rows, double[] labels, double[] weights, bool hasIntercept, Cores cores)
    {
        (_rows, _weights, _hasIntercept, _cores) = (rows, weights, hasIntercept, cores);
        double total = weights.Sum();
        double[] normalized = Array.ConvertAll(weights, weight => hasIntercept ? weight / total : 0);
        _means = rows.Combine(normalized);
        _meanLabel = Vectors.Dot(normalized, labels);
        _levelling = Array.ConvertAll(normalized, Math.Sqrt);
        _labels = new double[Matrix.Pad(rows.Rows)];
        for (int i = 0; i < rows.Rows; i++)
        {
            Vectors.AddScaled(rows.PaddedRow(i), -1, _means);
            Vectors.Scale(rows.PaddedRow(i), Math.Sqrt(weights[i]));
            rows[i, 0] = hasIntercept ? 0 : rows[i, 0];
            _labels[i] = (labels[i] - _meanLabel) * Math.Sqrt(weights[i]);
        }

        _amongRows = rows.Rows <= rows.Columns;
        _gram = _amongRows ? Product.Of(rows, rows.Transpose(), cores) : Product.OfTransposed(rows, rows, cores);
        _largest = SpectralNorm.Squared(rows, cores) is > 0 and var largest ? largest : 1;

        // Centring gives the rows' Gram matrix a zero eigenvalue. Raising that one keeps the solve accurate at small penalties.
        for (int i = 0; _amongRows && i < rows.Rows; i++)
        {
            Vectors.AddScaled(_gram.Row(i), _largest * _levelling[i], _levelling);
        }
    }

    /// <summary>The fit at the penalty of least leave-one-out error: by decades, and then by thirds of one.</summary>
    public Result Best()
    {
        IEnumerable<int> powers = Enumerable.Range(LowestPower, HighestPower - LowestPower + 1);
        Result best = powers.Select(power => At(_largest * Math.Pow(10, power))).MinBy(result => result.LeftOutLoss)!;
        int[] thirds = [-2, -1, 1, 2];
        return thirds.Select(third => At(best.Penalty * Math.Pow(10, third / 3.0))).Prepend(best).MinBy(result => result.LeftOutLoss)!;
    }

    public Result AtShareOfLargest(double share) => At(share * _largest);

    public Result At(double penalty)
    {
        Matrix penalized = _gram.Copy();
        double applied = Math.Max(penalty, 1e-13 * _largest);
        penalized.AddToDiagonal(applied);
        Matrix root = Cholesky.Factor(penalized, floor: 0, _cores).Whitener();
        double[] Solve(double[] vector) => root.Times(root.Combine(vector));
        double[] coefficients = _amongRows ? _rows.Combine(Solve(_labels)) : Solve(_rows.Combine(_labels));
        Matrix whitened = _amongRows ? root : new LinearMap(root).After(_rows, _cores);
        double[] fitted = _rows.Times(coefficients);
        double[] errors = new double[_rows.Rows], freedoms = new double[_rows.Rows];
        double loss = 0, leftOutLoss = 0, poolLoss = 0;
        for (int i = 0; i < _rows.Rows; i++)
        {
            double norm = Vectors.SquaredNorm(whitened.PaddedRow(i)), level = _levelling[i] * _levelling[i];
            double freedom = _amongRows ? applied * (norm - (level / (_largest + applied))) : 1 - norm - level;
            freedoms[i] = Math.Max(freedom, 1e-15);
            double squared = Math.Pow(_labels[i] - fitted[i], 2), leftOut = squared / Math.Pow(freedoms[i], 2);
            errors[i] = (_labels[i] - fitted[i]) / freedoms[i] / Math.Sqrt(_weights[i]);
            loss += squared;
            leftOutLoss += leftOut;
            poolLoss += leftOut + ((squared - leftOut) / Math.Max(1, _weights[i]));
        }

        if (_hasIntercept)
        {
            coefficients[0] = _meanLabel - Vectors.Dot(coefficients, _means);
        }

        return new Result(penalty, coefficients, loss, leftOutLoss, poolLoss, errors, freedoms);
    }

    /// <param name="Penalty">λ.</param>
    /// <param name="Coefficients">For the shifted rows, padded.</param>
    /// <param name="Loss">The weighted squared error.</param>
    /// <param name="LeftOutLoss">The weighted sum of the squared leave-one-out errors (PRESS).</param>
    /// <param name="PoolLoss">
    /// The pool's estimated squared error: a row counts at its residual, and the others that it stands for at its leave-one-out error.
    /// </param>
    /// <param name="Errors">Each row's leave-one-out error.</param>
    /// <param name="Freedoms">One less each row's leverage: its residual over that error.</param>
    public sealed record Result(
        double Penalty, double[] Coefficients, double Loss, double LeftOutLoss, double PoolLoss, double[] Errors, double[] Freedoms);
}
