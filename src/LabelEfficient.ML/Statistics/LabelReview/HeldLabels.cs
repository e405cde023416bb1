using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Statistics;

/// <summary>Enough of a fit's rows, in memory, to predict each one's label from the others by a line.</summary>
internal sealed class HeldLabels
{
    private const int MostValues = 1 << 20, FewestRows = 256, MostRows = 1 << 13;

    // A row that is set aside keeps this weight, which moves nothing, so that the solver still gives its error and leverage.
    private const double AsideWeight = 1e-9;

    private readonly List<Row> _rows = [];
    private readonly Lazy<HeldOut[]> _ofAll;
    private readonly Matrix _features;
    private readonly double? _penalty;
    private readonly bool _hasIntercept;
    private readonly Cores _cores;

    // Every row if they are few; otherwise a fair sample, and after it those of the largest residuals.
    private HeldLabels(ILabelledRows source, LinearFit fit, Weighting? weighting, LinearMap? whitener, double? penalty)
    {
        int width = fit.Basis.Layout.Width, most = Math.Clamp(MostValues / width, FewestRows, MostRows);
        var (random, largest) = (new SplitMix(0), new PriorityQueue<Row, double>());
        source.Scan("Checking the labels", capacity => new double[capacity], FindSizes, (block, sizes) =>
        {
            for (int i = 0; i < block.Count; i++)
            {
                bool isTypical = random.UniformAt(block.First + i) * fit.Labels.Used < most;
                bool isLarge = largest.Count < most / 8 || (largest.TryPeek(out _, out double least) && sizes[i] > least);
                if (source.FitWeight(block, i) is var weight and > 0 && (isTypical || isLarge))
                {
                    // Without a draw, a weight says how precise a label is.
                    var row = new Row(block.First + i, new double[Matrix.Pad(width)], source.Labels(block)[i])
                    {
                        Precision = weighting is null ? weight : 1,
                        IsCertain = weighting?.Of(block.First + i, weight).IsCertain == true,
                    };
                    block.AddRowTo(row.Features, i, 1);
                    _rows.AddRange(isTypical ? [row] : []);
                    largest.EnqueueRange(isTypical ? [] : [row], sizes[i]);
                    _ = largest.Count > most / 8 && largest.TryDequeue(out _, out _);
                }
            }
        });
        (Typical, IsWhole, Rank) = (_rows.Count, fit.Labels.Used <= most, penalty is null ? fit.Basis.Rank : 1);
        LabelsPerCoefficient = (double)fit.Labels.Used / fit.Basis.Rank;
        _rows.AddRange(largest.UnorderedItems.Select(item => item.Element));
        _features = new Matrix(_rows.Count, width);
        for (int i = 0; i < _rows.Count; i++)
        {
            _rows[i].Features.CopyTo(_features.PaddedRow(i));
        }

        (_features, _penalty, _cores) = (whitener?.After(_features, source.Cores) ?? _features, penalty, source.Cores);
        (_hasIntercept, Labels) = (fit.Basis.Layout.HasIntercept, [.. _rows.Select(row => row.Label)]);
        _ofAll = new(() => Predict(Labels, []));

        void FindSizes(RowBlock block, double[] sizes)
        {
            for (int i = 0; i < block.Count; i++)
            {
                sizes[i] = Math.Abs(source.Labels(block)[i] - block.Dot(i, fit.Coefficients));
            }
        }
    }

    public IReadOnlyList<Row> Rows => _rows;

    public double[] Labels { get; }

    /// <summary>How many of the first rows are a fair sample of the fit's.</summary>
    public int Typical { get; }

    /// <summary>Whether every row of the fit is here.</summary>
    public bool IsWhole { get; }

    /// <summary>The fewest rows that the line needs.</summary>
    public int Rank { get; }

    public double LabelsPerCoefficient { get; }

    public static HeldLabels Of(Solver solver, Weighting? weighting) => new(solver.Rows, solver.Fit, weighting, solver.InverseRoot, null);

    /// <summary>The penalty is on the scale of the pool, and here each label counts once.</summary>
    public static HeldLabels OfRidge(ILabelledRows rows, LinearFit fit, double penalty, Weighting weighting) =>
        new(rows, fit, weighting, null, penalty * fit.Labels.Used / fit.Labels.Weight);

    /// <summary>Each label's prediction by a line through the others that are not set aside.</summary>
    public HeldOut[] Without(IReadOnlyCollection<int> aside) => aside.Count == 0 ? _ofAll.Value : Predict(Labels, aside);

    /// <summary>The same for any values.</summary>
    public HeldOut[] Predict(double[] values, IReadOnlyCollection<int> aside)
    {
        double middle = _hasIntercept ? Quantiles.Lower(values, 0.5) : 0, precision = _rows.Average(row => row.Precision);
        double[] targets = Array.ConvertAll(values, value => value - middle), weights = [.. _rows.Select(row => row.Precision / precision)];
        double[] kept = [.. weights];
        foreach (int i in aside)
        {
            (targets[i], kept[i]) = (0, AsideWeight * weights[i]);
        }

        var solver = new RidgeSolver(_features.Copy(), targets, kept, _hasIntercept && _penalty is not null, _cores);
        RidgeSolver.Result fit = _penalty is { } penalty ? solver.At(penalty) : solver.AtShareOfLargest(1e-11);
        return [.. values.Select((value, i) =>
        {
            // The variance of a held-out error is that of the label's own noise, and of the line at its row.
            double score = middle + targets[i] - fit.Errors[i], ofLine = ((1 / fit.Freedoms[i]) - 1) / kept[i];
            bool isAlone = ofLine * weights[i] > 1 / Math.Sqrt(AsideWeight);
            return new HeldOut(score, isAlone ? null : (value - score) / Math.Sqrt((1 / weights[i]) + ofLine));
        })];
    }

    /// <param name="Score">What the other rows predict.</param>
    /// <param name="Error">Studentized. Null if the row is alone in its direction, so that the others say nothing of it.</param>
    public readonly record struct HeldOut(double Score, double? Error);

    public sealed record Row(long Position, double[] Features, double Label)
    {
        public double Precision { get; init; }

        public bool IsCertain { get; init; }
    }
}
