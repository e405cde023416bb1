using LabelEfficient.ML.Data;
using LabelEfficient.ML.Interop;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// Chooses rows without seeing a label, reads the label of each chosen row once and of no other, and fits weighted
/// least squares on them.
/// </summary>
/// <remarks>A cache or a shuffle placed before this trainer reads every label itself.</remarks>
public sealed class LabelEfficientTrainer : LinearTrainer
{
    private readonly ContextLink _context;
    private readonly Options _options;

    internal LabelEfficientTrainer(ContextLink context, Options options)
        : base(options.Selection, options.LabelColumnName, null, options.OnSolved) =>
        (_context, _options) = (context, options with { Selection = SelectionOptions.Seeded(options.Selection, context) });

    private protected override LeastSquaresSolution Solve(IDataView input, NumberColumn label) =>
        RowSelection.Choose(_context, input, _options.Selection).Solve(label.Column.Name, _options.L2Regularization);

    /// <summary>The settings of a <see cref="LabelEfficientTrainer"/>.</summary>
    public sealed record Options
    {
        private readonly SelectionOptions _selection = new();
        private readonly string _labelColumnName = "Label";
        private readonly double _l2Regularization;

        /// <summary>The budget, the method, the feature column and the intercept.</summary>
        public SelectionOptions Selection { get => _selection; init => _selection = value ?? throw new ArgumentNullException(nameof(Selection)); }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.LabelColumnName"/>
        public string LabelColumnName { get => _labelColumnName; init => _labelColumnName = ColumnErrors.CheckName(value, nameof(LabelColumnName)); }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.L2Regularization"/>
        public double L2Regularization { get => _l2Regularization; init => _l2Regularization = LeastSquaresTrainer.CheckRidge(value, nameof(L2Regularization)); }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.OnSolved"/>
        public Action<LeastSquaresSolution>? OnSolved { get; init; }
    }
}
