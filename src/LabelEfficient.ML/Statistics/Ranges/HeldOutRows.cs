using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Statistics;

/// <summary>A fair part of a fit's labelled rows, small enough to keep, each with the error of a fit that never saw it.</summary>
internal sealed class HeldOutRows(int width, long count)
{
    private const int MostValues = 1 << 20;

    private readonly double _share = (double)Math.Clamp(MostValues / width, 512, 8192) / count;
    private readonly SplitMix _random = new(0);
    private readonly List<double[]> _rows = [];
    private readonly List<(double Label, Standing Row)> _labels = [];

    /// <summary>NaN where the row is alone in its direction, so that leaving it out shows nothing.</summary>
    public List<double> Errors { get; } = [];

    /// <summary>How many rows of the pool each stands for.</summary>
    public List<double> Weights { get; } = [];

    /// <summary>Of the squared errors, the share that is the labels' own noise. Leaving a row out overstates the rest.</summary>
    public double ShareOfNoise { get; set; } = 1;

    public void Offer(RowBlock block, int row, double error, double label, Standing standing)
    {
        if (_random.UniformAt(block.First + row) < _share)
        {
            _rows.Add(new double[Matrix.Pad(width)]);
            block.AddRowTo(_rows[^1], row, 1);
            Errors.Add(error);
            Weights.Add(standing.Rows / Math.Min(1, _share));
            _labels.Add((label, standing with { Rows = Weights[^1], Others = Math.Max(0, Weights[^1] - 1) }));
        }
    }

    /// <summary>Offers each row that entered a fit. The errors are for those rows, in order.</summary>
    public HeldOutRows Of(Sample sample, double[] errors, Weighting weighting)
    {
        int[] answered = sample.Answered();
        sample.Rows.Subset(Array.ConvertAll(answered, i => (long)i)).ScanInOrder("Measuring the error", block =>
        {
            for (int i = 0; i < block.Count; i++)
            {
                int slot = answered[block.First + i];
                Offer(block, i, errors[block.First + i], sample.Labels[slot], weighting.Of(slot, sample.Weights[slot]));
            }
        });
        return this;
    }

    /// <summary>Offers rows whose errors are judged elsewhere.</summary>
    public HeldOutRows Of(Matrix rows, double[] weights)
    {
        var source = new MemoryRows(rows, new RowLayout(width, false, true), new double[width], Cores.One);
        return Of(new Sample(source, [], new double[rows.Rows], weights), new double[rows.Rows], new(SelectionMethod.Uniform, 1));
    }

    /// <summary>A range about the error that was estimated from these rows.</summary>
    public Figure? RangeAbout(double error, LabelFacts known)
    {
        int[] judged = [.. Enumerable.Range(0, Errors.Count).Where(i => double.IsFinite(Errors[i]))];
        double[] errors = Array.ConvertAll(judged, i => Errors[i]), labels = Array.ConvertAll(judged, i => _labels[i].Label);
        Standing[] rows = Array.ConvertAll(judged, i => _labels[i].Row);
        if (judged.Length < 2 || ErrorFigures.Of(errors, labels, rows, known).RootMeanSquare is not { Value: > 0 } own)
        {
            return null;
        }

        // No line in the features has what the estimates add. That error is known for the whole pool, whether or not a label shows it.
        double unseen = Math.Sqrt(Math.Max(0, known.VarianceOfEstimates - (error * error)));
        return new(error, error * own.Lower / own.Value * Math.Sqrt(ShareOfNoise), double.Hypot(error * own.Upper / own.Value, unseen));
    }

    /// <summary>Shifted.</summary>
    public Matrix Rows()
    {
        var rows = new Matrix(_rows.Count, width);
        for (int i = 0; i < rows.Rows; i++)
        {
            _rows[i].CopyTo(rows.PaddedRow(i));
        }

        return rows;
    }
}
