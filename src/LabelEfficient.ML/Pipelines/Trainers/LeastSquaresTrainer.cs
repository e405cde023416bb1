using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Statistics;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// Minimizes <c>Σ weightᵢ (yᵢ - b - xᵢ·w)² + λ‖w‖²</c> exactly, over every row that it is given, in memory that does
/// not grow with the rows. Where features are collinear, it gives the w of smallest norm.
/// </summary>
public sealed class LeastSquaresTrainer : LinearTrainer
{
    private readonly ContextLink _context;
    private readonly Options _options;

    internal LeastSquaresTrainer(ContextLink context, Options options)
        : base(options, options.OnSolved)
    {
        (_context, _options) = (context, options);
        if (options is { SamplingWeights: true, ExampleWeightColumnName: null })
        {
            throw new ArgumentException(
                "SamplingWeights is set, but there is no weight column. Set ExampleWeightColumnName.", nameof(options));
        }
    }

    private protected override void CheckOtherColumns(SchemaShape schema)
    {
        NumberColumn.Check(schema, _options.LabelColumnName, NumberColumn.Label);
        if (_options.ExampleWeightColumnName is { } name)
        {
            NumberColumn.Check(schema, name, NumberColumn.Weight);
        }
    }

    private protected override LeastSquaresSolution SolveChecked(IDataView input, BoughtLabels bought)
    {
        var label = NumberColumn.Find(input.Schema, _options.LabelColumnName, NumberColumn.Label);
        string? weightName = _options.ExampleWeightColumnName;
        NumberColumn? weight = weightName is null ? null : NumberColumn.Find(input.Schema, weightName, NumberColumn.Weight);
        var features = DataViewRows.Spooled(input, ReadingFor(input));
        using Spool? spool = features.Spool;
        var review = new FitReview(_context, features.Column);
        review.Warn(FitWarningKind.WastedLabels, LabelWaste.WarningAfterSelection(input, label.Column), [label.Column.Name]);

        var rows = new LabelledDataRows(features, label, weight);
        bool areSamplingWeights = weight is not null && (_options.SamplingWeights ?? IsFromSelection(weight.Column));

        // Only a penalty and a selection's figures depend on the scale of the weights.
        ScaledWeights.Survey? survey = areSamplingWeights || (weight is not null && _options.L2Regularization > 0)
            ? rows.SurveyWeights(areSamplingWeights || IsFromSelection(weight!.Column))
            : null;
        bool knowsScale = !areSamplingWeights || CheckScale(survey!, review);
        Solver solver = Solver.OnOwnBasis(rows, _options.L2Regularization, namesOf: review.NamesOf);
        review.Warn(FitWarningKind.Other, IgnoredWeightsWarning(input));
        review.CheckRank(solver.Fit);

        // Weights of 1 throughout may be a whole pool or an unweighted design. Blanks count as one more, uniform, stage of sampling.
        ResidualSums labels = solver.Fit.Labels;
        Weighting? weighting = areSamplingWeights && labels.Sampled > 0
            ? new(SamplingWeightColumn.MethodOf(weight!.Column) ?? PlainestDesign(survey!), 1 + ((double)labels.Missing / labels.Used))
            : null;
        return new ExactFit(solver, review, weighting) { SpeaksForPool = knowsScale, KnowsError = knowsScale }.Review(review);
    }

    private bool CheckScale(ScaledWeights.Survey survey, FitReview review)
    {
        if (!survey.HasLostScale)
        {
            return true;
        }

        string name = _options.ExampleWeightColumnName!;
        string cause = $"The weights in '{name}' no longer say how many rows of the pool each row stands for: they were rounded, "
            + "changed, or mixed from several selections.";
        const string Remedy = "Keep the column to its last digit, or fill it from the selection's Weights.";
        if (_options.L2Regularization > 0)
        {
            throw new InvalidOperationException($"{cause} L2Regularization needs that scale. {Remedy}");
        }

        review.Warn(FitWarningKind.Other, $"{cause} The fit does not need that, but its error and certificate do. {Remedy}", [name]);
        return false;
    }

    // The name is checked too, because saving to a file loses the annotation.
    private static bool IsFromSelection(DataViewSchema.Column column) =>
        column.Name == SelectionOptions.DefaultWeightColumnName || SamplingWeightColumn.MethodOf(column) is not null;

    private static SelectionMethod PlainestDesign(ScaledWeights.Survey survey) =>
        survey.HasFraction ? SelectionMethod.Leverage : SelectionMethod.Uniform;

    // A step after the selection may make the labels, and a second reading would pay for them again, however quick it is.
    private Options ReadingFor(IDataView input) => ViewStep.Of(input).Lineage.Last().View is ChosenRowsView
        ? _options with { SpoolLimits = _options.SpoolLimits with { QuickNanosecondsPerByte = 0 } }
        : _options;

    private string? IgnoredWeightsWarning(IDataView input) =>
        _options.ExampleWeightColumnName is null && input.Schema.FirstOrDefault(IsFromSelection).Name is { } name
            ? $"The rows have a '{name}' column that the trainer was not given, and chosen rows fitted without their weights give a "
                + "biased fit. Pass it as exampleWeightColumnName."
            : null;

    /// <summary>The settings of a <see cref="LeastSquaresTrainer"/>.</summary>
    public sealed record Options : PoolOptions
    {
        private readonly string _labelColumnName = "Label";
        private readonly double _l2Regularization;

        /// <summary>The default is "Label".</summary>
        public string LabelColumnName
        {
            get => _labelColumnName;
            init => _labelColumnName = Check.ColumnName(value, nameof(LabelColumnName));
        }

        /// <summary>A column of weights that are not negative. If unset, every row has weight 1.</summary>
        public string? ExampleWeightColumnName { get; init; }

        /// <summary>
        /// Whether the weights are inverse probabilities of selection. It changes no coefficient: it gives the solution
        /// a certificate, and intervals for the all-labels fit. If unset, it is true for the column that a
        /// selection added, and for any named "SelectionWeight".
        /// </summary>
        public bool? SamplingWeights { get; init; }

        /// <summary>
        /// λ, against the sum of squared errors and not their mean; on a selection's rows, against that sum over the whole pool.
        /// The intercept is not penalized. The default is 0.
        /// </summary>
        public double L2Regularization
        {
            get => _l2Regularization;
            init => _l2Regularization = Check.Penalty(value, nameof(L2Regularization));
        }

        /// <summary>Receives each solution, which a pipeline's Fit would otherwise discard.</summary>
        public Action<LeastSquaresSolution>? OnSolved { get; init; }
    }
}
