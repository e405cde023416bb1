using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Storage;

namespace LabelEfficient.ML.Assistance;

/// <summary>
/// Our own guess: kernel ridge regression on the residuals, whose leave-one-out guesses are exact and cost nothing more.
/// Many rows are split into regions with a model each, which keeps the time linear in the rows.
/// </summary>
internal sealed class KernelGuess(Coordinates coordinates, double[] scales, KernelGuess.Node root, double limit) : IGuesser
{
    private const int MostRowsToTune = 512;
    private const int MostRowsInRegion = 1536;

    // Residuals past this multiple of their 90th percentile are cut, so that one wild label does not spoil its neighbours.
    private const double Farthest = 4;

    public static Guess? Learn(TrainingRows training)
    {
        int count = training.Rows.Rows;
        double limit = Farthest * LabelCodes.Quantile(training.Residuals.Select(Math.Abs), 0.9);
        var coordinates = new Coordinates(training);
        int[] tuning = Array.ConvertAll(new SplitMix(0).NextSubset(count, Math.Min(count, MostRowsToTune)), row => (int)row);

        // In units of the limit, so that the labels' own units play no part.
        double[] targets = Array.ConvertAll(training.Residuals, residual => Math.Clamp(residual / limit, -1, 1));
        Matrix sampled = coordinates.Of(training.Rows.Pick(tuning));
        if (!(limit > 0) || coordinates.Count == 0 || Array.TrueForAll(tuning, row => targets[row] == 0))
        {
            return null;
        }

        var settings = KernelSettings.Learn(sampled, Array.ConvertAll(tuning, row => targets[row]), coordinates.Relevance, training.Cores);
        Matrix points = coordinates.Of(training.Rows, settings.Scales);
        var regions = new List<Region>();
        Node root = Split(points, [.. Enumerable.Range(0, count)], regions);
        var heldOut = new double[count];
        Cores each = regions.Count > 1 ? training.Cores.Alone : training.Cores;
        training.Cores.For(regions.Count, k => regions[k].Learn(points, targets, settings.Noise, heldOut, each));
        double[] inLabelUnits = Array.ConvertAll(heldOut, guess => limit * Math.Clamp(guess, -1, 1));
        return new Guess(new KernelGuess(coordinates, settings.Scales, root, limit), inLabelUnits);
    }

    public static KernelGuess Read(PayloadReader reader)
    {
        var coordinates = new Coordinates(reader);
        return new(coordinates, reader.ReadDoubles(coordinates.Count), Node.Read(reader, coordinates.Count), reader.ReadFinite());
    }

    public void Write(PayloadWriter writer)
    {
        coordinates.Write(writer);
        writer.Write(scales);
        root.Write(writer);
        writer.Write(limit);
    }

    public double[] Predict(Matrix rows)
    {
        Matrix points = coordinates.Of(rows, scales);
        var guesses = new double[points.Rows];
        foreach (IGrouping<Region, int> group in Enumerable.Range(0, points.Rows).GroupBy(i => root.Find(points.Row(i))))
        {
            group.Key.Predict(points, [.. group], guesses);
        }

        return Array.ConvertAll(guesses, guess => limit * Math.Clamp(guess, -1, 1));
    }

    // Halves the rows along the coordinate that spreads them most.
    private static Node Split(Matrix points, int[] rows, List<Region> regions)
    {
        if (rows.Length <= MostRowsInRegion)
        {
            var region = new Region(rows);
            regions.Add(region);
            return region;
        }

        // A little of every other coordinate breaks the ties of a flag.
        var random = new SplitMix((ulong)rows.Length);
        double[] direction = [.. Enumerable.Range(0, points.Columns).Select(_ => 1e-3 * random.NextUniform())];
        direction[Enumerable.Range(0, points.Columns).MaxBy(k => Deviation(points, rows, k))] = 1;
        double[] along = Array.ConvertAll(rows, row => Vectors.Dot(points.Row(row), direction));
        Array.Sort(along, rows);
        int half = rows.Length / 2;
        Node below = Split(points, rows[..half], regions), above = Split(points, rows[half..], regions);
        return new Fork(direction, (along[half - 1] + along[half]) / 2, below, above);
    }

    private static double Deviation(Matrix points, int[] rows, int column)
    {
        double mean = rows.Average(row => points[row, column]);
        return rows.Sum(row => Math.Abs(points[row, column] - mean));
    }

    internal abstract class Node
    {
        public static Node Read(PayloadReader reader, int size) => reader.ReadBoolean()
            ? new Fork(reader.ReadDoubles(size), reader.ReadFinite(), Read(reader, size), Read(reader, size))
            : Region.ReadLearnt(reader, size);

        public abstract void Write(PayloadWriter writer);

        public abstract Region Find(ReadOnlySpan<double> point);
    }

    private sealed class Fork(double[] direction, double threshold, Node below, Node above) : Node
    {
        public override void Write(PayloadWriter writer)
        {
            writer.Write(true);
            writer.Write(direction);
            writer.Write(threshold);
            below.Write(writer);
            above.Write(writer);
        }

        public override Region Find(ReadOnlySpan<double> point) => (Vectors.Dot(point, direction) > threshold ? above : below).Find(point);
    }

    internal sealed class Region(int[] rows) : Node
    {
        // Few enough that their kernel values stay in the cache.
        private const int RowsAtOnce = 64;

        private static readonly ThreadLocal<Matrix> Scratch = new(() => new Matrix(RowsAtOnce, MostRowsInRegion));

        private Matrix? _points;
        private Matern? _kernel;
        private double[] _dual = [];

        public static Region ReadLearnt(PayloadReader reader, int size)
        {
            Matrix points = reader.ReadMatrix(columns: size);
            reader.Require(points.Rows <= MostRowsInRegion);
            return new(new int[points.Rows])
            {
                _points = points,
                _kernel = new(points),
                _dual = reader.ReadDoubles(Matrix.Pad(points.Rows)),
            };
        }

        public override void Write(PayloadWriter writer)
        {
            writer.Write(false);
            writer.Write(_points!);
            writer.Write(_dual);
        }

        public override Region Find(ReadOnlySpan<double> point) => this;

        public void Learn(Matrix points, double[] targets, double noise, double[] heldOut, Cores cores)
        {
            Matrix own = points.Pick(rows), gram = new(rows.Length, rows.Length);
            (_points, _kernel) = (own, new Matern(own));
            _kernel.Fill(own, gram);
            gram.AddToDiagonal(noise);
            var factor = Cholesky.Factor(gram, floor: 0, cores);
            (_dual, double[] diagonal) = factor.SolveWithDiagonal(Array.ConvertAll(rows, row => targets[row]));
            for (int i = 0; i < rows.Length; i++)
            {
                heldOut[rows[i]] = targets[rows[i]] - (_dual[i] / diagonal[i]);
            }
        }

        public void Predict(Matrix points, int[] wanted, double[] guesses)
        {
            foreach (int[] some in wanted.Chunk(RowsAtOnce))
            {
                Matrix values = Scratch.Value!.Window(0, 0, some.Length, rows.Length);
                _kernel!.Fill(points.Pick(some), values);
                for (int i = 0; i < some.Length; i++)
                {
                    guesses[some[i]] = Vectors.Dot(values.PaddedRow(i), _dual);
                }
            }
        }
    }
}
