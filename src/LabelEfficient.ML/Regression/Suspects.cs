using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Regression;

/// <summary>
/// Finds labels that are wildly out and move the fit. Several can hide each other, so those that stand out at all are set
/// aside, and each is judged against the fit on the rest. That fit follows from theirs alone, with no further pass.
/// </summary>
internal sealed class Suspects
{
    private const int MostValues = 1 << 20;
    private const int MostRows = 1 << 13;
    private const int MostRounds = 4;

    // In robust standard deviations of the residuals.
    private const double SetAside = 4;
    private const double Wild = 10;
    private const double NormalNinetieth = 1.645;

    // In multiples of the residuals' 97th percentile.
    private const double BeyondTail = 4;

    private readonly List<Row> _rows;
    private readonly Matrix _whitened;
    private readonly LabelCodes _codes;
    private readonly Solver _solver;
    private readonly double _rounding;

    private Suspects(Solver solver, List<Row> rows)
    {
        (_solver, _rows) = (solver, rows);
        var features = new Matrix(rows.Count, solver.Basis.Layout.Width);
        for (int i = 0; i < rows.Count; i++)
        {
            rows[i].Features.CopyTo(features.PaddedRow(i));
        }

        _whitened = solver.InverseRoot.After(features, solver.Rows.Cores);
        double[] labels = [.. rows.Where(row => row.IsTypical).Select(row => row.Label)];
        _codes = new LabelCodes(labels);
        _rounding = 1e-5 * LabelCodes.Quantile(labels.Select(Math.Abs), 0.9);
    }

    /// <param name="solver">The fit.</param>
    /// <param name="weighsNoise">Whether a weight says how precise a label is, and not how many rows it stands for.</param>
    /// <returns>Ascending positions among the solver's rows.</returns>
    public static long[] Find(Solver solver, bool weighsNoise)
    {
        if (solver.Fit.Labels.Used < solver.Basis.Rank + 8)
        {
            return [];
        }

        var (rows, isWhole) = Hold(solver, weighsNoise);
        var suspects = new Suspects(solver, rows);
        var (named, zerosAreCodes) = suspects.Judge();
        bool IsCode(double label) => suspects._codes.IsCode(label) || (zerosAreCodes && label == 0);
        SortedSet<long> found = [.. named, .. rows.Where(row => IsCode(row.Label)).Select(row => row.Position)];
        if (!isWhole && rows.Exists(row => IsCode(row.Label)))
        {
            solver.Rows.ScanInOrder("Checking the labels", block => found.UnionWith(Enumerable.Range(0, block.Count)
                .Where(i => solver.Rows.FitWeight(block, i) > 0 && IsCode(solver.Rows.Labels(block)[i]))
                .Select(i => block.First + i)));
        }

        return [.. found];
    }

    /// <summary>Every row if they are few; otherwise a fair sample, and those of the largest residuals.</summary>
    private static (List<Row> Rows, bool IsWhole) Hold(Solver solver, bool weighsNoise)
    {
        int most = Math.Clamp(MostValues / solver.Basis.Layout.Width, 256, MostRows);
        double share = (double)most / solver.Fit.Labels.Used;
        var random = new SplitMix(0);
        var typical = new List<Row>();
        var largest = new PriorityQueue<Row, double>();
        solver.Rows.Scan("Checking the labels", capacity => new double[capacity], FindResiduals, (block, residuals) =>
        {
            ReadOnlySpan<double> labels = solver.Rows.Labels(block), weights = solver.Rows.Weights(block);
            for (int i = 0; i < block.Count; i++)
            {
                bool isTypical = random.UniformAt(block.First + i) < share;
                double size = Math.Abs(residuals[i]);
                bool isLarge = largest.Count < most / 8 || (largest.TryPeek(out _, out double least) && size > least);
                if (weights[i] == 0 || double.IsNaN(size) || !(isTypical || isLarge))
                {
                    continue;
                }

                var row = new Row(block.First + i, new double[Matrix.Pad(block.Width)], labels[i], residuals[i], weights[i], isTypical)
                {
                    Precision = weighsNoise ? weights[i] : 1,
                };
                block.AddRowTo(row.Features, i, 1);
                if (isTypical)
                {
                    typical.Add(row);
                }
                else if (largest.Count < most / 8)
                {
                    largest.Enqueue(row, size);
                }
                else
                {
                    largest.EnqueueDequeue(row, size);
                }
            }
        });
        return ([.. typical, .. largest.UnorderedItems.Select(item => item.Element)], share >= 1);

        void FindResiduals(RowBlock block, double[] residuals)
        {
            for (int i = 0; i < block.Count; i++)
            {
                residuals[i] = solver.Residual(block, i);
            }
        }
    }

    private (IEnumerable<long> Named, bool ZerosAreCodes) Judge()
    {
        int[] all = [.. Enumerable.Range(0, _rows.Count)];
        int[] zeros = _codes.HasStrayZeros ? Array.FindAll(all, i => _rows[i].Label == 0) : [];
        int[] odd = [.. all.Where(i => _codes.IsFar(_rows[i].Label) || _codes.IsCode(_rows[i].Label)).Union(zeros)];
        int[] aside = 2 * odd.Length < all.Length + zeros.Length ? odd : [];
        Verdict[] verdicts;
        double scale;
        for (int round = 1; ; round++)
        {
            verdicts = Without(aside);
            IEnumerable<int> kept = all.Except(aside).Where(i => _rows[i].IsTypical && verdicts[i].Freedom > 0.01);
            IEnumerable<double> errors = kept.Select(i => Math.Abs(verdicts[i].Error)).DefaultIfEmpty(double.PositiveInfinity);
            scale = Math.Max(_rounding, LabelCodes.Quantile(errors, 0.9) / NormalNinetieth);
            int[] next = [.. all.Where(i => Math.Abs(verdicts[i].Error) > SetAside * scale).Union(aside)];
            if (next.Length == aside.Length || round == MostRounds)
            {
                break;
            }

            aside = next;
        }

        // Where large errors are common they are the labels' own tail, and a wrong label must stand clear of that too.
        IEnumerable<double> sizes = all.Except(odd).Where(i => _rows[i].IsTypical).Select(i => Math.Abs(verdicts[i].Error));
        double wild = Math.Max(Wild * scale, BeyondTail * LabelCodes.Quantile(sizes.DefaultIfEmpty(), 0.97));

        // Moving the fit is moving some prediction by more than its own standard error.
        bool IsWrong(int i) => verdicts[i].Freedom <= 0.01
            ? _codes.IsFar(_rows[i].Label)
            : Math.Abs(verdicts[i].Error) > Math.Max(wild, scale * Math.Sqrt(verdicts[i].Freedom / (1 - verdicts[i].Freedom)));
        bool zerosAreCodes = zeros.Length > 0 && _codes.ZerosAreBlanks(Math.Abs(zeros.Average(i => verdicts[i].Error)), scale);
        return (all.Where(IsWrong).Select(i => _rows[i].Position), zerosAreCodes);
    }

    /// <summary>Each row's residual in the fit without some, in units that are alike for rows in it and out of it.</summary>
    private Verdict[] Without(int[] aside)
    {
        Cores cores = _solver.Rows.Cores;
        Matrix whitened = _whitened;
        var move = new double[whitened.PaddedColumns];
        bool[] isAside = new bool[_rows.Count];
        if (aside.Length > 0)
        {
            Matrix removed = _whitened.Pick(aside), remaining = Matrix.Identity(whitened.Columns);
            for (int k = 0; k < aside.Length; k++)
            {
                Vectors.Scale(removed.Row(k), Math.Sqrt(_rows[aside[k]].Weight));
                isAside[aside[k]] = true;
            }

            new Product(removed, removed, remaining) { TransposeLeft = true, Sign = -1 }.Run(cores);
            whitened = new LinearMap(Cholesky.Factor(remaining, floor: 1e-7, cores).Whitener()).After(_whitened, cores);
            move = whitened.Pick(aside).Combine(Array.ConvertAll(aside, i => -_rows[i].Weight * _rows[i].Residual));
        }

        return [.. _rows.Select((row, i) =>
        {
            double pull = row.Weight * Vectors.SquaredNorm(whitened.PaddedRow(i));
            double residual = (row.Residual - Vectors.Dot(whitened.PaddedRow(i), move)) * Math.Sqrt(row.Precision);
            bool isAlone = row.Weight * Vectors.SquaredNorm(_whitened.PaddedRow(i)) > 1 - 1e-6;
            double freedom = isAlone ? 0 : isAside[i] ? 1 / (1 + pull) : Math.Max(1e-6, 1 - pull);
            return new Verdict(isAside[i] ? residual * Math.Sqrt(freedom) : isAlone ? 0 : residual / Math.Sqrt(freedom), freedom);
        })];
    }

    /// <param name="Error">The studentized residual.</param>
    /// <param name="Freedom">One less the row's pull on a fit that has it: 0 if that fit must pass through it.</param>
    private readonly record struct Verdict(double Error, double Freedom);

    private sealed record Row(long Position, double[] Features, double Label, double Residual, double Weight, bool IsTypical)
    {
        public double Precision { get; init; }
    }
}
