using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Jobs;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Pipelines;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// Chooses rows without seeing a label, reads the label of each chosen row once and of no other, and fits weighted
/// least squares on them.
/// </summary>
/// <remarks>
/// A cache or a shuffle before this trainer computes every label itself, and the solution warns of that.
/// <see cref="Options.LabelTransform"/> makes labels for the chosen rows alone, whatever comes before.
/// </remarks>
public sealed class LabelEfficientTrainer : LinearTrainer
{
    private readonly ChoosingTrainer<LeastSquaresSolution> _trainer;

    internal LabelEfficientTrainer(ContextLink context, Options options)
        : base(options.Selection, options.OnSolved) => _trainer = new(
            context, options.Fit.KindFor(options.Selection.Method), options.Selection, options.LabelColumnName, options.LabelTransform);

    private protected override void CheckOtherColumns(SchemaShape schema) => _trainer.CheckColumns(schema);

    private protected override LeastSquaresSolution SolveChecked(IDataView input, BoughtLabels bought) => _trainer.Solve(input, bought);

    /// <summary>The settings of a <see cref="LabelEfficientTrainer"/>.</summary>
    public sealed record Options
    {
        private readonly SelectionOptions _selection = new();
        private readonly string _labelColumnName = "Label";

        /// <summary>The budget, the method, the feature column and the intercept.</summary>
        public SelectionOptions Selection
        {
            get => _selection;
            init => _selection = value ?? throw new ArgumentNullException(nameof(Selection));
        }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.LabelColumnName"/>
        public string LabelColumnName
        {
            get => _labelColumnName;
            init => _labelColumnName = Check.ColumnName(value, nameof(LabelColumnName));
        }

        /// <summary>
        /// Makes the label column, such as by a CustomMapping. It is applied to the chosen rows alone, with all their columns,
        /// and each label is read once. It is no part of the model, and the pool needs no label column.
        /// </summary>
        public IEstimator<ITransformer>? LabelTransform { get; init; }

        /// <inheritdoc cref="FitOptions.Kind"/>
        public FitKind Kind { get => Fit.Kind; init => Fit = Fit with { Kind = value }; }

        /// <inheritdoc cref="FitOptions.L2Regularization"/>
        public double L2Regularization { get => Fit.L2Regularization; init => Fit = Fit with { L2Regularization = value }; }

        /// <inheritdoc cref="FitOptions.Assisted"/>
        public bool Assisted { get => Fit.Assisted; init => Fit = Fit with { Assisted = value }; }

        /// <inheritdoc cref="FitOptions.GuessTrainer"/>
        public IEstimator<ITransformer>? GuessTrainer { get => Fit.GuessTrainer; init => Fit = Fit with { GuessTrainer = value }; }

        /// <inheritdoc cref="FitOptions.EstimateColumnNames"/>
        public IReadOnlyList<string> EstimateColumnNames
        {
            get => Fit.EstimateColumnNames;
            init => Fit = Fit with { EstimateColumnNames = value };
        }

        /// <inheritdoc cref="FitOptions.GroupColumnName"/>
        public string? GroupColumnName { get => Fit.GroupColumnName; init => Fit = Fit with { GroupColumnName = value }; }

        /// <inheritdoc cref="FitOptions.AllowPartialFit"/>
        public bool AllowPartialFit { get => Fit.AllowPartialFit; init => Fit = Fit with { AllowPartialFit = value }; }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.OnSolved"/>
        public Action<LeastSquaresSolution>? OnSolved { get; init; }

        internal FitOptions Fit { get; private init; } = new();
    }
}
