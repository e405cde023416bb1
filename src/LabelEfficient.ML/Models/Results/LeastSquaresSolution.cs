using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers;

namespace LabelEfficient.ML;

/// <summary>A linear fit in double precision, with what is known of its accuracy. Immutable.</summary>
/// <remarks>
/// Where features are collinear, the coefficients are those of smallest norm, the intercept apart, and have no intervals.
/// A full set of one-hot columns is the exception: its coefficients sum to zero, and their intervals are for that.
/// </remarks>
[TypeFormatterSource(typeof(NotebookFormatters))]
public sealed class LeastSquaresSolution : ITabular
{
    private readonly string _featureColumnName;
    private readonly LinearFit _fit;
    private readonly Uncertainty? _uncertainty;
    private readonly Lazy<Predictor> _predictor;

    internal LeastSquaresSolution(FitOutcome outcome, FitReview review, Cores cores)
    {
        (_featureColumnName, _fit, _uncertainty) = (review.Features.Name, outcome.Fit, outcome.Uncertainty);
        (ExcessLoss, LabelsMissing, L2Regularization) = (outcome.Excess, outcome.LabelsMissing, outcome.Penalty);
        RootMeanSquaredError = outcome.Error is { } error ? Math.Sqrt(error.MeanSquare) : null;
        RootMeanSquaredErrorRange = RootMeanSquaredError is { } stated ? outcome.HeldOut?.RangeAbout(stated, outcome.Known) : null;
        (RSquared, BeatsAverage) = (outcome.Error?.RSquared, outcome.Error?.BeatsAverage);
        _predictor = new(() => new Predictor(
            _fit.Basis.Layout,
            _fit.Basis.Shift,
            LinearScorer.Of(_fit, L2Regularization, _uncertainty, outcome.Error is null ? null : outcome.HeldOut),
            outcome.HeldOut is { Errors.Count: > 0 } held ? Outline.Of(held) : null,
            outcome.HeldOut is { Errors.Count: > 0 } some ? TypicalRows.Of(TypicalRows.Stored, some.Rows(), some.Weights) : null));
        Weights = Array.AsReadOnly(_fit.Weights.ToArray());
        Coefficients = Array.AsReadOnly(Describe(review, cores));
        IEnumerable<double> errors = Coefficients.TakeLast(Weights.Count).Select(coefficient => coefficient.StandardError ?? double.NaN);
        StandardErrors = _uncertainty is null ? null : Array.AsReadOnly(errors.ToArray());

        (Totals, Groups) = (outcome.Totals, Array.AsReadOnly(outcome.Totals?.Groups ?? []));
        EstimateErrors = outcome.EstimateErrors.Where(estimate => estimate.Error is not null)
            .ToDictionary(estimate => estimate.Name, estimate => new ModelError(estimate.Error!)).AsReadOnly();
        WhyNoCertificate = ExcessLoss is not null ? null : outcome.Reason ?? review.Objection() ?? (L2Regularization > 0
            ? "A ridge penalty biases the fit, by an amount that the labels do not show."
            : Invariant($"It takes {Certificate.FewestLabels(Rank):N0} labels that were left to chance, with the weights of their draw."));
        review.CountMissing(LabelsUsed, LabelsMissing);
        review.CheckRounding(_fit);
        (Warnings, WarningDetails, SuspectRows) = review.Close();
        Blanks = review.Blanks;
    }

    /// <summary>The intercept; 0 if none was fitted.</summary>
    public double Bias => _fit.Bias;

    /// <summary>The coefficient of each feature.</summary>
    public IReadOnlyList<double> Weights { get; }

    /// <summary>
    /// The standard error of each of <see cref="Weights"/>: NaN for a collinear or constant feature, and null if none is
    /// known. The intercept's is in <see cref="Coefficients"/>.
    /// </summary>
    public IReadOnlyList<double>? StandardErrors { get; }

    /// <summary>The intercept, if one was fitted, and then each feature, by name and with a 95% interval.</summary>
    public IReadOnlyList<Coefficient> Coefficients { get; }

    /// <summary>What the standard errors and coefficient intervals are for; null if there are none.</summary>
    public IntervalTarget? IntervalTarget => _uncertainty?.Target;

    /// <summary>The numerical rank of the features, intercept included.</summary>
    public int Rank => _fit.Basis.Rank;

    /// <summary>The number of rows whose labels entered the fit.</summary>
    public long LabelsUsed => _fit.Labels.Used;

    /// <summary>The number of rows left out because their labels were missing.</summary>
    public long LabelsMissing { get; }

    /// <summary>
    /// How far this fit is from the one that every label would give. Null when that is unknown: with fewer than
    /// 4 × <see cref="Rank"/> + 10 sampled labels, with a ridge penalty, without sampling weights, or for a reason
    /// that <see cref="Warnings"/> gives.
    /// </summary>
    public ExcessLoss? ExcessLoss { get; }

    /// <summary>Why <see cref="ExcessLoss"/> is null, and <see cref="Mean"/> if that is too. Null if it is not.</summary>
    public string? WhyNoCertificate { get; }

    /// <summary>
    /// The label's mean over the whole pool, with a 95% range. For a label that is 0 or 1, it is the share of ones. It needs no
    /// certificate, only three labels or more that were drawn by known chances, and blanks that are missing by chance.
    /// </summary>
    public Figure? Mean => Totals?.Mean;

    /// <summary>The label's sum over the whole pool, with a 95% range. Null when <see cref="Mean"/> is.</summary>
    public Figure? Total => Totals?.Total;

    /// <summary>
    /// The mean and total for each value of <see cref="FitOptions.GroupColumnName"/>, by name. Empty without that column, or when
    /// <see cref="Mean"/> is null.
    /// </summary>
    public IReadOnlyList<GroupTotal> Groups { get; }

    /// <summary>How many labels on random rows a plain average would need, to be as sure as <see cref="Mean"/>. Null if unknown.</summary>
    public long? RandomLabelsForMean => Totals?.RandomLabels;

    /// <summary>
    /// The error of each of <see cref="FitOptions.EstimateColumnNames"/>, over the rows that have it, so that the chosen rows serve
    /// as a test set. One is absent when <see cref="Mean"/> is, when fewer than ten labels have it, or when it is the label.
    /// </summary>
    public IReadOnlyDictionary<string, ModelError> EstimateErrors { get; }

    /// <summary>
    /// The model's typical error over the whole pool, in the label's units. Rows that were not bought count at the
    /// leave-one-out errors of those that were. Null when the labels are too few to say, or are not missing by
    /// chance, and from Kaczmarz.
    /// </summary>
    public double? RootMeanSquaredError { get; }

    /// <summary><see cref="RootMeanSquaredError"/> with a 95% range. Null when that is, and for rows that are their own pool.</summary>
    public Figure? RootMeanSquaredErrorRange { get; }

    /// <summary>
    /// The share of the labels' variance over the pool that the model explains, by <see cref="RootMeanSquaredError"/>. At 0
    /// or below, it does no better than their mean. Null when that error is, or when the labels are all the same.
    /// </summary>
    public double? RSquared { get; }

    /// <summary>Whether the model predicts better than the average label does, by more than chance. Null when R² is.</summary>
    public bool? BeatsAverage { get; }

    /// <summary>λ in the ridge penalty λ‖w‖²: as given, or as <see cref="FitKind.Ridge"/> chose it.</summary>
    public double L2Regularization { get; }

    /// <summary>
    /// The rows whose labels are wildly out and move the fit, or look like a code for "none". They are still in the fit.
    /// Rows count from 0 in the pool, or for <see cref="LeastSquaresTrainer"/> in its input.
    /// </summary>
    public IReadOnlyList<long> SuspectRows { get; }

    /// <summary>What you should know before trusting the fit. Each is also written to the <c>MLContext</c>'s log.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Each of <see cref="Warnings"/>, with its kind and the rows and columns that it names.</summary>
    public IReadOnlyList<FitWarning> WarningDetails { get; }

    internal BlankPattern? Blanks { get; }

    internal PoolTotals? Totals { get; }

    /// <summary>Estimates how many labels in all would bring both ends of the range of <see cref="Mean"/> within a margin of it.</summary>
    /// <param name="margin">In the label's units. For a margin on the total, divide that by the number of rows.</param>
    /// <returns><see cref="LabelsUsed"/> if they are within it already, or null if there is no mean.</returns>
    /// <exception cref="ArgumentOutOfRangeException">The margin is not positive and finite.</exception>
    public long? LabelsForMargin(double margin) =>
        Check.Positive(margin, nameof(margin)) is var wanted && Totals is { } totals ? totals.LabelsFor(wanted, LabelsUsed) : null;

    /// <summary>ML.NET's own linear predictor, with these coefficients rounded to Single. It loads with Microsoft.ML alone.</summary>
    public RegressionPredictionTransformer<LinearRegressionModelParameters> ToTransformer() =>
        StockPredictor.Create(_featureColumnName, Weights, Bias);

    /// <summary>The predictions of <see cref="Predict(ReadOnlySpan{double}, double)"/>, in a form that can be saved.</summary>
    public Predictor ToPredictor() => _predictor.Value;

    /// <summary>Predicts in double precision, with an interval for the label of one new row of weight 1.</summary>
    /// <remarks>
    /// The interval widens away from the labelled rows. From 100 chosen labels on it follows the shape of their errors, and
    /// otherwise takes them to be normal. It assumes noise of the same size everywhere, which the fit itself does not.
    /// </remarks>
    /// <param name="features">One value for each of <see cref="Weights"/>.</param>
    /// <param name="confidence">Between 0 and 1.</param>
    /// <exception cref="ArgumentException">The row is of another length or not finite, or the confidence is out of range.</exception>
    public PredictionInterval Predict(ReadOnlySpan<double> features, double confidence = 0.95) =>
        ToPredictor().Predict(features, confidence);

    /// <inheritdoc cref="Predict(ReadOnlySpan{double}, double)"/>
    public PredictionInterval Predict(ReadOnlySpan<float> features, double confidence = 0.95) =>
        Predict(Array.ConvertAll(features.ToArray(), value => (double)value), confidence);

    /// <summary>The certificate, any warnings, and a table of <see cref="Coefficients"/>.</summary>
    public override string ToString() => ((ITabular)this).Table().ToString();

    TextTable ITabular.Table()
    {
        string intervals = IntervalTarget switch
        {
            ML.IntervalTarget.AllLabelsFit => " Intervals are for the all-labels coefficients.",
            ML.IntervalTarget.Population => " Intervals are for the coefficients of a true linear model.",
            _ => "",
        };
        string penalty = L2Regularization > 0 ? Invariant($", penalty {L2Regularization:G3}") : "";
        string error = RSquared is null ? "" : Invariant($" Root mean squared error {RootMeanSquaredError:G4}, R² {RSquared:0.000}.");
        string excess = ExcessLoss?.ToString() ?? "unknown";
        string mean = Mean is null ? "" : $" Mean {Mean}, total {Total}.";
        string summary = Invariant($"{LabelsUsed:N0} labels, rank {Rank}{penalty}.{error} Excess loss: {excess}.{intervals}{mean}");
        return new TextTable(
            string.Join(Environment.NewLine, Warnings.Prepend(summary)),
            ["Feature", "Estimate", "Standard error", "95% from", "95% to"],
            Coefficients.Select(row => new object?[] { row.Name, row.Estimate, row.StandardError, row.Lower, row.Upper }));
    }

    private Coefficient[] Describe(FitReview review, Cores cores)
    {
        bool hasIntercept = _fit.Basis.Layout.HasIntercept;
        string[] names = hasIntercept ? ["(Intercept)", .. review.Features.SlotNames()] : review.Features.SlotNames();
        double[] estimates = hasIntercept ? [Bias, .. Weights] : [.. Weights];
        double[]? errors = _uncertainty?.StandardErrors(cores);
        double? reach = _uncertainty is null ? null : Uncertainty.Reach(0.95, _uncertainty.Freedom);
        var coefficients = new Coefficient[names.Length];
        for (int j = 0; j < names.Length; j++)
        {
            double? error = review.Unknown?[j] == true ? null : errors?[j];
            double? margin = reach * error;
            coefficients[j] = new Coefficient(names[j], estimates[j], error, estimates[j] - margin, estimates[j] + margin);
        }

        return coefficients;
    }
}
