using LabelEfficient.ML.Data;
using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers;

namespace LabelEfficient.ML;

/// <summary>A linear fit in double precision, with what is known of its accuracy. Immutable.</summary>
/// <remarks>
/// Where features are collinear, the coefficients are those of smallest norm, the intercept apart, and the standard
/// errors and intervals are for those.
/// </remarks>
[TypeFormatterSource(typeof(NotebookFormatters))]
public sealed class LeastSquaresSolution : ITabular
{
    private readonly string _featureColumnName;
    private readonly LinearFit _fit;
    private readonly Uncertainty? _uncertainty;

    internal LeastSquaresSolution(ContextLink context, FeatureColumn features, LinearFit fit, Uncertainty? uncertainty, ExcessLoss? excess, string? warning = null)
    {
        (_featureColumnName, _fit, _uncertainty, ExcessLoss) = (features.Name, fit, uncertainty, excess);
        Weights = Array.AsReadOnly(fit.Weights.ToArray());
        int first = fit.Basis.Layout.FirstFeature;
        double[]? errors = uncertainty?.StandardErrors();
        StandardErrors = errors is null ? null : Array.AsReadOnly(errors[first..]);
        double? reach = uncertainty?.Reach(0.95);
        Coefficients = Array.AsReadOnly(features.SlotNames().Zip(Weights).Prepend(("(Intercept)", Bias)).Skip(1 - first)
            .Select((named, j) => new Coefficient(named.Item1, named.Item2, errors?[j], named.Item2 - (reach * errors?[j]), named.Item2 + (reach * errors?[j])))
            .ToArray());
        Warnings = Array.AsReadOnly(new[] { warning, MissingLabelsWarning(), RoundingWarning() }.OfType<string>().ToArray());
        foreach (string message in Warnings)
        {
            context.Warn(message);
        }
    }

    /// <summary>The intercept; 0 if none was fitted.</summary>
    public double Bias => _fit.Bias;

    /// <summary>The coefficient of each feature.</summary>
    public IReadOnlyList<double> Weights { get; }

    /// <summary>The standard error of each of <see cref="Weights"/>, or null if unknown. The intercept's is in <see cref="Coefficients"/>.</summary>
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
    public long LabelsMissing => _fit.Labels.Missing;

    /// <summary>
    /// How far this fit is from the one that every label would give. Null when that is unknown: with fewer than
    /// 4 × <see cref="Rank"/> + 10 sampled labels, with a ridge penalty, or without sampling weights.
    /// </summary>
    public ExcessLoss? ExcessLoss { get; }

    /// <summary>What you should know before trusting the fit. Each is also written to the <c>MLContext</c>'s log.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>ML.NET's own linear predictor, with these coefficients rounded to Single. It loads with Microsoft.ML alone.</summary>
    public RegressionPredictionTransformer<LinearRegressionModelParameters> ToTransformer() => StockPredictor.Create(_featureColumnName, Weights, Bias);

    /// <summary>Predicts in double precision, with an interval for the label of one new row of weight 1.</summary>
    /// <remarks>The interval assumes noise that is roughly normal and of the same size everywhere, which the fit itself does not.</remarks>
    /// <param name="features">One value for each of <see cref="Weights"/>.</param>
    /// <param name="confidence">Between 0 and 1.</param>
    public PredictionInterval Predict(ReadOnlySpan<double> features, double confidence = 0.95)
    {
        if (features.Length != Weights.Count)
        {
            throw new ArgumentException(Invariant($"The row has {features.Length} features, and the fit has {Weights.Count}."), nameof(features));
        }

        if (confidence is not (> 0 and < 1))
        {
            throw new ArgumentOutOfRangeException(nameof(confidence), confidence, "The confidence must be between 0 and 1; write 0.95 for 95%.");
        }

        Basis basis = _fit.Basis;
        var row = new Matrix(1, basis.Layout.Width);
        row[0, 0] = 1;
        for (int slot = 0, j = basis.Layout.FirstFeature; slot < features.Length; slot++, j++)
        {
            row[0, j] = double.IsFinite(features[slot])
                ? features[slot] - basis.Shift[j]
                : throw new ArgumentException(Invariant($"Slot {slot} is {features[slot]}. Fill it in as the pool's gaps were."), nameof(features));
        }

        double score = Vectors.Dot(row.PaddedRow(0), _fit.Coefficients);
        double? reach = _uncertainty?.Reach(confidence) * Math.Sqrt(_uncertainty?.PredictionVariance(row) ?? 0);
        return new PredictionInterval(score, score - reach, score + reach);
    }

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
        string summary = Invariant($"{LabelsUsed:N0} labels, rank {Rank}. Excess loss: {ExcessLoss?.ToString() ?? "unknown"}.{intervals}");
        return new TextTable(
            string.Join(Environment.NewLine, Warnings.Prepend(summary)),
            ["Feature", "Estimate", "Standard error", "95% from", "95% to"],
            Coefficients.Select(row => new object?[] { row.Name, row.Estimate, row.StandardError, row.Lower, row.Upper }));
    }

    private string? MissingLabelsWarning() => LabelsMissing == 0 ? null : Invariant(
        $"{LabelsMissing:N0} of {LabelsUsed + LabelsMissing:N0} rows have a missing label (absent or NaN) and were left out. The fit and its certificate assume that labels are missing at random.");

    private string? RoundingWarning() => _fit.VisibleSingleRounding() is not { } error ? null : Invariant(
        $"Scoring in float32 adds an error of about {error:G2} to each prediction, beside the fit's own {Math.Sqrt(_fit.Loss / _fit.Labels.Weight):G2}, because its terms are large. Centre the features with NormalizeMeanVariance(fixZero: false), subtract a large offset from the label, drop nearly collinear features, or score in double precision with LeastSquaresSolution.Predict.");
}
