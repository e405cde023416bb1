using System.Collections.ObjectModel;
using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// The model of least error that we can fit to the labels: a blend of a line, two smooth curves and boosted trees. It has no
/// coefficients and no certificate, so judge it by <see cref="RootMeanSquaredError"/>. Immutable.
/// </summary>
/// <remarks>The model holds the features of up to 1,536 labelled rows, so guard a saved one as you would the data.</remarks>
[TypeFormatterSource(typeof(NotebookFormatters))]
public sealed class NonlinearSolution : ITabular
{
    private readonly string _featureColumnName;
    private readonly string? _labelColumnName;
    private readonly RowLayout _layout;
    private readonly Lazy<Predictor> _predictor;
    private readonly ColumnEffects _effects;
    private readonly double[] _shift;
    private readonly int _texts;

    internal NonlinearSolution(NonlinearScorer scorer, TrainingSet set, LabelledDraw labels, FitReview review)
    {
        (RowLayout layout, double[] shift) = (labels.Basis.Layout, labels.Basis.Shift);
        (_featureColumnName, LabelsUsed, LabelsMissing) = (review.Features.Name, set.Count, labels.Missing);
        _labelColumnName = review.LabelColumnName;
        HeldOutRows held = new HeldOutRows(layout.Width, set.Count).Of(set.Rows, set.Weights);
        var typical = TypicalRows.Of(TypicalRows.Stored, set.Rows, set.Weights);
        _predictor = new(() => new Predictor(layout, shift, scorer, Outline.Of(held), typical));
        (_effects, _layout, _shift, _texts) = (new ColumnEffects(set, scorer.Blend), layout, shift, set.Texts[0].Length);
        (Warnings, WarningDetails, SuspectRows) = review.Close();
    }

    /// <summary>
    /// The model's typical error on rows like the pool's, in the label's units. It comes from predictions whose fit and tuning
    /// never saw their labels. Null when the labels are too few to say.
    /// </summary>
    public double? RootMeanSquaredError => RootMeanSquaredErrorRange?.Value;

    /// <summary><see cref="RootMeanSquaredError"/>, with its range.</summary>
    public Figure? RootMeanSquaredErrorRange => Error?.RootMeanSquare;

    /// <summary>The share of the labels' variance that the model explains. Null with the error, or if the labels are all alike.</summary>
    public double? RSquared => RSquaredRange?.Value;

    /// <summary><see cref="RSquared"/>, with its range.</summary>
    public Figure? RSquaredRange => Error?.RSquared;

    /// <summary>Whether the model predicts better than the average label does, by more than chance. Null when R² is.</summary>
    public bool? BeatsAverage => RSquared is { } explained ? explained >= PoolError.NextToNothing : null;

    /// <summary>The error of a line on the same labels, measured in the same way.</summary>
    public Figure? LinearRootMeanSquaredError => LineError?.RootMeanSquare;

    /// <summary>The R² of that line.</summary>
    public Figure? LinearRSquared => LineError?.RSquared;

    /// <summary>The error that half the labels would have left. If it is hardly larger, more labels will hardly help.</summary>
    public double? RootMeanSquaredErrorWithHalfTheLabels => HalfError;

    /// <summary>The label's mean over the whole pool, with a 95% range, as <see cref="LeastSquaresSolution.Mean"/> is.</summary>
    /// <remarks>The first use of this or <see cref="Total"/> scores every row of the pool, which must still be as it was.</remarks>
    public Figure? Mean => Totals?.Whole.Mean;

    /// <summary>The label's sum over the whole pool, with a 95% range. Null when <see cref="Mean"/> is.</summary>
    public Figure? Total => Totals?.Whole.Total;

    /// <inheritdoc cref="LeastSquaresSolution.RandomLabelsForMean"/>
    public long? RandomLabelsForMean => Totals?.Whole.RandomLabels;

    /// <inheritdoc cref="LeastSquaresSolution.LabelsUsed"/>
    public long LabelsUsed { get; }

    /// <inheritdoc cref="LeastSquaresSolution.LabelsMissing"/>
    public long LabelsMissing { get; }

    /// <summary>The rows whose labels are wildly out, and that no others bear out, counting from 0. The stated error counts them.</summary>
    public IReadOnlyList<long> SuspectRows { get; }

    /// <summary>
    /// What the model would have predicted for labelled rows without their own labels, by position in the pool. It has up to 5,120
    /// of them, and is empty when the labels are too few to hold any out.
    /// </summary>
    public IReadOnlyDictionary<long, double> HeldOutScores { get; internal init; } = ReadOnlyDictionary<long, double>.Empty;

    /// <inheritdoc cref="LeastSquaresSolution.Warnings"/>
    public IReadOnlyList<string> Warnings { get; }

    /// <inheritdoc cref="LeastSquaresSolution.WarningDetails"/>
    public IReadOnlyList<FitWarning> WarningDetails { get; }

    internal ErrorFigures? Error { get; init; }

    internal ErrorFigures? LineError { get; init; }

    internal double? HalfError { get; init; }

    internal LazyTotals? Totals { get; init; }

    /// <inheritdoc cref="LeastSquaresSolution.LabelsForMargin"/>
    public long? LabelsForMargin(double margin) =>
        Check.Positive(margin, nameof(margin)) is var wanted && Totals is { } totals ? totals.Whole.LabelsFor(wanted, LabelsUsed) : null;

    /// <summary>Scores every row of the pool, for the mean and total of each value of a column. Empty when there is no mean.</summary>
    /// <param name="columnName">As <see cref="FitOptions.GroupColumnName"/>.</param>
    /// <param name="cancellationToken">Stops the operation.</param>
    /// <exception cref="ArgumentException">The column is missing, the label, of the wrong type, or has over 1,000 values.</exception>
    public IReadOnlyList<GroupTotal> TotalsBy(string columnName, CancellationToken cancellationToken = default)
    {
        ColumnErrors.CheckLabelIsNotAmong(_labelColumnName, group: Check.ColumnName(columnName, nameof(columnName)));
        return Array.AsReadOnly(Totals?.ByGroup(columnName, cancellationToken) ?? []);
    }

    /// <summary>
    /// A model that adds a Score column to rows with Single features. Saved, it loads in any process that references this
    /// package. It cannot be exported to ONNX. It is an <c>ISingleFeaturePredictionTransformer&lt;Predictor&gt;</c>.
    /// </summary>
    public ITransformer ToTransformer() => NonlinearChain.Create(ToPredictor(), _featureColumnName);

    /// <inheritdoc cref="LeastSquaresSolution.ToPredictor"/>
    public Predictor ToPredictor() => _predictor.Value;

    /// <summary>Predicts, with an interval for the label of one new row. It follows the noise, and widens away from the labels.</summary>
    /// <param name="features">One value for each slot of the feature column.</param>
    /// <param name="confidence">Between 0 and 1.</param>
    /// <exception cref="ArgumentException">The row is of another length or not finite, or the confidence is out of range.</exception>
    public PredictionInterval Predict(ReadOnlySpan<double> features, double confidence = 0.95) =>
        ToPredictor().Predict(features, confidence);

    /// <inheritdoc cref="Predict(ReadOnlySpan{double}, double)"/>
    public PredictionInterval Predict(ReadOnlySpan<float> features, double confidence = 0.95) =>
        Predict(Array.ConvertAll(features.ToArray(), value => (double)value), confidence);

    /// <summary>What one column does to the predictions, over rows like the pool's. It does not show a cause.</summary>
    /// <param name="slots">The column's slots in the feature vector: one for a number, and several for a one-hot category.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no slot, or one that the feature column does not have.</exception>
    public ColumnEffect EffectOf(IReadOnlyList<int> slots) => Effect(slots, []);

    /// <summary>
    /// What a column of sentences or of many categories does to the predictions, through its features and its text together.
    /// </summary>
    /// <param name="slots">The column's slots in the feature vector.</param>
    /// <param name="textSlot">Its slot in the ".Text" column, which <see cref="TableFeaturizingEstimator"/> adds.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no slot, or one that its column does not have.</exception>
    public ColumnEffect EffectOf(IReadOnlyList<int> slots, int textSlot) => textSlot >= 0 && textSlot < _texts
        ? Effect(slots, [textSlot])
        : throw new ArgumentOutOfRangeException(nameof(textSlot), textSlot, Invariant($"The pool has {_texts} texts, counting from 0."));

    /// <summary>The error beside the line's, and any warnings.</summary>
    public override string ToString() => ((ITabular)this).Table().ToString();

    private ColumnEffect Effect(IReadOnlyList<int> slots, int[] texts)
    {
        int[] columns = _layout.ColumnsOf(slots, nameof(slots));
        return columns.Length > 0
            ? new ColumnEffect(Math.Sqrt(_effects.VarianceOf(columns, texts)), () => _effects.Curve(columns, texts, _shift))
            : throw new ArgumentOutOfRangeException(nameof(slots), "Give one slot or more.");
    }

    TextTable ITabular.Table() => new(
        string.Join(Environment.NewLine, Warnings.Prepend(Invariant($"{LabelsUsed:N0} labels. A nonlinear model has no certificate."))),
        ["Model", "Root mean squared error", "R²"],
        [
            ["Nonlinear", RootMeanSquaredErrorRange, RSquaredRange],
            ["A line on the same labels", LinearRootMeanSquaredError, LinearRSquared],
            ["Nonlinear, on half the labels", HalfError, ""],
        ]);
}
