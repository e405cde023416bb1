using LabelEfficient.ML.Data;
using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Regression;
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
        : base(options, options.LabelColumnName, options.ExampleWeightColumnName, options.OnSolved)
    {
        (_context, _options) = (context, options);
        if (options is { SamplingWeights: true, ExampleWeightColumnName: null })
        {
            throw new ArgumentException("SamplingWeights is set, but there is no weight column. Set ExampleWeightColumnName.", nameof(options));
        }
    }

    internal static double CheckRidge(double ridge, string name) => ridge >= 0 && double.IsFinite(ridge)
        ? ridge
        : throw new ArgumentOutOfRangeException(name, ridge, $"{name} must be zero or a positive number.");

    private protected override LeastSquaresSolution Solve(IDataView input, NumberColumn label)
    {
        NumberColumn? weight = _options.ExampleWeightColumnName is { } name ? NumberColumn.Find(input.Schema, name, NumberColumn.Weight) : null;
        var features = DataViewRows.Of(input, _options);
        var rows = new LabelledDataRows(features, label, weight);
        var solver = Solver.OnOwnBasis(rows, _options.L2Regularization);
        var (uncertainty, excess) = weight is not null && (_options.SamplingWeights ?? IsFromSelection(weight.Column))
            ? Certify(solver, rows, SamplingWeightColumn.MethodOf(weight.Column))
            : (Uncertainty.Classical(solver), null);
        return new LeastSquaresSolution(_context, features.Column, solver.Fit, uncertainty, excess, IgnoredWeightsWarning(input));
    }

    // The name outlasts a trip through a file, which the annotation does not.
    private static bool IsFromSelection(DataViewSchema.Column column) =>
        column.Name == SelectionOptions.DefaultWeightColumnName || SamplingWeightColumn.MethodOf(column) is not null;

    // Where the design is unknown, we assume the plainest that could have made the weights. Weights of 1 throughout
    // may be a whole pool or an unweighted design.
    private static (Uncertainty?, ExcessLoss?) Certify(Solver solver, LabelledDataRows rows, SelectionMethod? design) =>
        solver.Fit.Labels.Sampled == 0
            ? (Uncertainty.Classical(solver), null)
            : Certificate.Of(solver, design ?? (rows.HasFractionalWeight ? SelectionMethod.Leverage : SelectionMethod.Uniform));

    private string? IgnoredWeightsWarning(IDataView input) =>
        _options.ExampleWeightColumnName is null && input.Schema.FirstOrDefault(IsFromSelection).Name is { } name
            ? $"The rows have a '{name}' column that the trainer was not given, and chosen rows fitted without their weights give a biased fit. Pass it as exampleWeightColumnName."
            : null;

    /// <summary>The settings of a <see cref="LeastSquaresTrainer"/>.</summary>
    public sealed record Options : PoolOptions
    {
        private readonly string _labelColumnName = "Label";
        private readonly double _l2Regularization;

        /// <summary>The default is "Label".</summary>
        public string LabelColumnName { get => _labelColumnName; init => _labelColumnName = ColumnErrors.CheckName(value, nameof(LabelColumnName)); }

        /// <summary>A column of weights that are not negative. If unset, every row has weight 1.</summary>
        public string? ExampleWeightColumnName { get; init; }

        /// <summary>
        /// Whether the weights are inverse probabilities of selection. It changes no coefficient: it gives the solution
        /// a certificate, and intervals for the all-labels fit. If unset, it is true for the column that a
        /// selection added, and for any named "SelectionWeight".
        /// </summary>
        public bool? SamplingWeights { get; init; }

        /// <summary>λ, against the sum of squared errors and not their mean. The intercept is not penalized. The default is 0.</summary>
        public double L2Regularization { get => _l2Regularization; init => _l2Regularization = CheckRidge(value, nameof(L2Regularization)); }

        /// <summary>Receives each solution, which a pipeline's Fit would otherwise discard.</summary>
        public Action<LeastSquaresSolution>? OnSolved { get; init; }
    }
}
