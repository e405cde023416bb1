using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Statistics;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML;

/// <summary>
/// Preconditioned randomized Kaczmarz, for labels that are exactly linear in the features. Each step draws a row by
/// leverage and projects onto its equation. It is a theorem that the mean squared prediction error falls by a factor
/// of 1 - 1/d a step, or of at least 1 - 1/(9d) with sketched leverage.
/// </summary>
/// <remarks>
/// All rows are drawn before any label is read, and each distinct label is read once. Labels with noise get a
/// warning and a poor fit: use <see cref="LabelEfficientTrainer"/> for those.
/// </remarks>
public sealed class KaczmarzTrainer : LinearTrainer
{
    private const int MostIterations = 100_000_000;
    private const long MostValuesHeld = 1 << 27;

    private readonly ContextLink _context;
    private readonly Options _options;
    private readonly Preconditioning _preconditioning;
    private readonly int _seed;

    internal KaczmarzTrainer(ContextLink context, Options options)
        : base(options, options.OnSolved)
    {
        (_context, _options, _seed) = (context, options, options.Seed ?? context.NextSeed());
        _preconditioning = new Preconditioning(options.Leverage, options.SketchRows, options.SketchColumns).Checked();
    }

    private protected override void CheckOtherColumns(SchemaShape schema) =>
        NumberColumn.Check(schema, _options.LabelColumnName, NumberColumn.Label);

    private protected override LeastSquaresSolution SolveChecked(IDataView input, BoughtLabels bought)
    {
        var label = NumberColumn.Find(input.Schema, _options.LabelColumnName, NumberColumn.Label);
        var features = DataViewRows.Spooled(input, _options);
        using Spool? spool = features.Spool;
        var review = new FitReview(_context, features.Column);
        review.Warn(FitWarningKind.WastedLabels, LabelWaste.Warning(input, label.Column, [features.Column.Column]), [label.Column.Name]);

        var (basis, steps) = DrawSteps(features);
        long[] distinct = [.. steps.Distinct().Order()];
        if ((long)distinct.Length * basis.Rank > MostValuesHeld)
        {
            throw new InvalidOperationException(Invariant(
                $"Kaczmarz would hold {distinct.Length:N0} rows of rank {basis.Rank}, past the limit of {MostValuesHeld:N0} values. "
                + $"Set fewer Iterations, or use LabelEfficient."));
        }

        IFeatureRows drawn = MemoryRows.HoldIfSmall(features.Subset(distinct), distinct.Length);
        Matrix preconditioned = new WhitenedPool(drawn, basis.Whitener, distinct.Length).Gather(Draw.Except(distinct.Length, []));
        double[] labels = features.Pin(distinct).ReadLabels(label, features.Cores, bought.Add);
        var rows = new RememberedLabels(drawn, labels, Draw.Unweighted(distinct, 0).Weights);
        double? inconsistency = Kaczmarz.Inconsistency(rows, singleLabels: label.Column.Type == NumberDataViewType.Single);

        IEnumerable<int> slots = steps.Select(row => Array.BinarySearch(distinct, row));
        double[] coefficients = Kaczmarz.Solve(basis, preconditioned, labels, slots, features.Cores);
        var zero = new double[coefficients.Length];
        var fit = LinearFit.Create(basis, coefficients, zero, ResidualSums.Of(rows, zero), ResidualSums.Of(rows, coefficients).Squares);
        review.Warn(FitWarningKind.Other, inconsistency is not { } share ? null : Invariant(
            $"The {fit.Labels.Used:N0} labels read are not consistent with a linear model: the best one leaves {TextTable.Percent(share)} "
            + $"of their spread. Kaczmarz converges only on exactly linear labels; use ml.Regression.Trainers.LabelEfficient."));
        review.CheckRank(fit);
        return new LeastSquaresSolution(new FitOutcome(fit), review, features.Cores);
    }

    private (Basis Basis, long[] Steps) DrawSteps(DataViewRows features)
    {
        var random = new SplitMix((ulong)_seed);
        var (basis, scorer, count) = _preconditioning.Run(features, random.Fork(0));
        bool sketched = _options.Leverage == LeverageMethod.Sketched;
        int iterations = _options.Iterations
            ?? Kaczmarz.DefaultIterations(count, basis.Rank, basis.ConditionNumber(features.Cores), sketched);
        var scored = new WhitenedPool(features, scorer, count);
        return (basis, LeverageDesign.Sequence(scored, iterations, sketched ? scored.TotalLeverage() : basis.Rank, random.Fork(1)));
    }

    /// <summary>The settings of a <see cref="KaczmarzTrainer"/>.</summary>
    public sealed record Options : PoolOptions
    {
        private readonly string _labelColumnName = "Label";
        private readonly int? _iterations;
        private readonly LeverageMethod _leverage;
        private readonly int? _sketchRows;
        private readonly int? _sketchColumns;

        /// <inheritdoc cref="LeastSquaresTrainer.Options.LabelColumnName"/>
        public string LabelColumnName
        {
            get => _labelColumnName;
            init => _labelColumnName = Check.ColumnName(value, nameof(LabelColumnName));
        }

        /// <summary>
        /// The number of steps, and so the most labels read. The default is the theorem's <c>d ln(nκ²/d)</c>, or nine
        /// times that with sketched leverage, after which the mean of <c>‖w - w*‖²</c> is at most <c>(d/n)‖w*‖²</c>.
        /// </summary>
        public int? Iterations
        {
            get => _iterations;
            init => _iterations = value is <= 0 or > MostIterations
                ? throw new ArgumentOutOfRangeException(
                    nameof(Iterations), value, Invariant($"Iterations must be from 1 to {MostIterations:N0}, or unset for the default."))
                : value;
        }

        /// <inheritdoc cref="SelectionOptions.Seed"/>
        public int? Seed { get; init; }

        /// <inheritdoc cref="LeverageScoresEstimator.Options.Method"/>
        public LeverageMethod Leverage { get => _leverage; init => _leverage = Check.Defined(value, nameof(Leverage)); }

        /// <inheritdoc cref="LeverageScoresEstimator.Options.SketchRows"/>
        public int? SketchRows { get => _sketchRows; init => _sketchRows = Check.Size(value, nameof(SketchRows)); }

        /// <inheritdoc cref="LeverageScoresEstimator.Options.SketchColumns"/>
        public int? SketchColumns { get => _sketchColumns; init => _sketchColumns = Check.Size(value, nameof(SketchColumns)); }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.OnSolved"/>
        public Action<LeastSquaresSolution>? OnSolved { get; init; }
    }
}
