using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Pipelines;
using LabelEfficient.ML.Sampling;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// Chooses rows as <see cref="LabelEfficientTrainer"/> does, reads the label of each chosen row once and of no other, and
/// fits the <see cref="NonlinearSolution">nonlinear model</see>. Choose it when the least error matters more than coefficients.
/// </summary>
/// <remarks>
/// <list type="table">
/// <item><term>Task</term><description>Regression</description></item>
/// <item><term>Needs normalizing or caching</term><description>No</description></item>
/// <item><term>Features</term><description>A fixed-size vector of up to 4,096 Singles; Solve also takes Double</description></item>
/// <item><term>Label</term><description>Single, Double or Boolean; NaN is missing</description></item>
/// <item><term>Loading a saved model</term><description>Needs this package</description></item>
/// <item><term>Exportable to ONNX</term><description>No</description></item>
/// </list>
/// </remarks>
public sealed class NonlinearTrainer : IEstimator<ITransformer>
{
    private const int UsualLabels = 1000;

    private readonly ContextLink _context;
    private readonly Options _options;

    internal NonlinearTrainer(ContextLink context, Options options) =>
        (_context, _options) = (context, options with { Selection = SelectionOptions.Seeded(options.Selection, context) });

    /// <summary>Fits, and returns the model with what is known of its error.</summary>
    /// <param name="input">The rows. They may be read several times, and must be the same each time.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type.</exception>
    /// <exception cref="InvalidOperationException">There are no rows, a value is not finite, or two readings differ.</exception>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    /// <exception cref="UndeterminedFitException">Fewer than three of the chosen rows have labels.</exception>
    public NonlinearSolution Solve(IDataView input) => BoughtLabels.Keeping(bought => Solve(input, bought));

    /// <summary><see cref="Solve(IDataView)"/>, and then <see cref="NonlinearSolution.ToTransformer"/>.</summary>
    /// <inheritdoc cref="Solve(IDataView)"/>
    public ITransformer Fit(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        FeatureColumn.Find(input.Schema, _options.Selection.FeatureColumnName, allowDouble: false);
        return BoughtLabels.Keeping(bought => Solve(input, bought).ToTransformer());
    }

    /// <inheritdoc/>
    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        ArgumentNullException.ThrowIfNull(inputSchema);
        FeatureColumn.Check(inputSchema, _options.Selection.FeatureColumnName, allowDouble: false);
        TrainerFor(_options.Selection).CheckColumns(inputSchema);
        return StockShapes.WithSingle(inputSchema, "Score");
    }

    private NonlinearSolution Solve(IDataView input, BoughtLabels bought)
    {
        ArgumentNullException.ThrowIfNull(input);
        SelectionOptions selection = _options.Selection;
        NonlinearSolution solution;
        try
        {
            solution = TrainerFor(selection).Solve(input, bought);
        }
        catch (LabelBudgetException exception) when (exception.IsBelowRank && selection.Method == SelectionMethod.Pivotal)
        {
            const string Note = "The budget is below the rank of the features, so the rows were chosen by SelectionMethod.Ridge.";
            solution = TrainerFor(selection with { Method = SelectionMethod.Ridge }, Note).Solve(input, bought);
        }

        _options.OnSolved?.Invoke(solution);
        return solution;
    }

    private ChoosingTrainer<NonlinearSolution> TrainerFor(SelectionOptions selection, string? note = null) =>
        new(_context, new NonlinearKind(selection.Progress, note), selection, _options.LabelColumnName, _options.LabelTransform)
        {
            Caution = rows => !selection.Budget.Equals(LabelBudget.Tight) || rows <= UsualLabels ? null : Invariant(
                $"The default budget, Tight, is about to buy {rows:N0} labels. It is meant for a line's certificate, and the nonlinear "
                + $"model does well on far fewer. Set a Budget, such as LabelBudget.Rows({UsualLabels})."),
        };

    /// <summary>The settings of a <see cref="NonlinearTrainer"/>.</summary>
    public sealed record Options
    {
        private readonly SelectionOptions _selection = new();
        private readonly string _labelColumnName = "Label";

        /// <summary>The budget, the method and the feature column. The model always has an intercept of its own.</summary>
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

        /// <inheritdoc cref="LabelEfficientTrainer.Options.LabelTransform"/>
        public IEstimator<ITransformer>? LabelTransform { get; init; }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.OnSolved"/>
        public Action<NonlinearSolution>? OnSolved { get; init; }
    }
}
