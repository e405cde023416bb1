using LabelEfficient.ML.Data;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers;

namespace LabelEfficient.ML;

/// <summary>What this library's trainers share. Each gives ML.NET's own linear predictor, which adds a Score column.</summary>
/// <remarks>
/// <list type="table">
/// <item><term>Task</term><description>Regression</description></item>
/// <item><term>Needs normalizing or caching</term><description>No</description></item>
/// <item><term>Features</term><description>A fixed-size vector of up to 4,096 Singles; Solve also takes Double</description></item>
/// <item><term>Label</term><description>Single, Double or Boolean; NaN is missing</description></item>
/// <item><term>Loading a saved model</term><description>Needs Microsoft.ML alone</description></item>
/// <item><term>Exportable to ONNX</term><description>Yes</description></item>
/// </list>
/// </remarks>
public abstract class LinearTrainer
    : ITrainerEstimator<RegressionPredictionTransformer<LinearRegressionModelParameters>, LinearRegressionModelParameters>
{
    private readonly PoolOptions _pool;
    private readonly Action<LeastSquaresSolution>? _onSolved;

    private protected LinearTrainer(PoolOptions pool, Action<LeastSquaresSolution>? onSolved) => (_pool, _onSolved) = (pool, onSolved);

    /// <inheritdoc/>
    public TrainerInfo Info => StockShapes.TrainerInfo;

    /// <summary>Fits, and returns the coefficients in double precision with what is known of their accuracy.</summary>
    /// <param name="input">The rows. They may be read several times, and must be the same each time.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="InvalidOperationException">There are no rows, a value is not finite, or two readings differ.</exception>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    public LeastSquaresSolution Solve(IDataView input) => BoughtLabels.Keeping(bought => Solve(input, bought));

    /// <summary><see cref="Solve(IDataView)"/>, and then <see cref="LeastSquaresSolution.ToTransformer"/>.</summary>
    /// <param name="input">The rows.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or the options do not go together.</exception>
    /// <exception cref="InvalidOperationException">There are no rows, a value is not finite, or two readings differ.</exception>
    /// <exception cref="LabelBudgetException">The budget is too small or too large for this pool and method.</exception>
    /// <exception cref="UndeterminedFitException">Too many labels are missing.</exception>
    public RegressionPredictionTransformer<LinearRegressionModelParameters> Fit(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        FeatureColumn.Find(input.Schema, _pool.FeatureColumnName, allowDouble: false);
        return BoughtLabels.Keeping(bought => Solve(input, bought).ToTransformer());
    }

    /// <inheritdoc/>
    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        ArgumentNullException.ThrowIfNull(inputSchema);
        FeatureColumn.Check(inputSchema, _pool.FeatureColumnName, allowDouble: false);
        CheckOtherColumns(inputSchema);
        return StockShapes.WithScore(inputSchema);
    }

    private protected abstract void CheckOtherColumns(SchemaShape schema);

    /// <summary>Fits on an input whose feature column has been checked.</summary>
    private protected abstract LeastSquaresSolution SolveChecked(IDataView input, BoughtLabels bought);

    private LeastSquaresSolution Solve(IDataView input, BoughtLabels bought)
    {
        ArgumentNullException.ThrowIfNull(input);
        FeatureColumn.Find(input.Schema, _pool.FeatureColumnName);
        LeastSquaresSolution solution = UnfinishedView.Train(input, () => SolveChecked(input, bought));
        _onSolved?.Invoke(solution);
        return solution;
    }
}
