using LabelEfficient.ML.Data;
using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers;

namespace LabelEfficient.ML;

/// <summary>What this library's trainers share. Each gives ML.NET's own linear predictor, which adds a Score column.</summary>
/// <remarks>
/// <list type="table">
/// <item><term>Task</term><description>Regression</description></item>
/// <item><term>Needs normalizing or caching</term><description>No</description></item>
/// <item><term>Features</term><description>A fixed-size vector of Single, of up to 4,096 slots; <see cref="Solve(IDataView)"/> also takes Double</description></item>
/// <item><term>Label</term><description>Single or Double; NaN is missing</description></item>
/// <item><term>Loading a saved model</term><description>Needs Microsoft.ML alone</description></item>
/// <item><term>Exportable to ONNX</term><description>Yes</description></item>
/// </list>
/// </remarks>
public abstract class LinearTrainer : ITrainerEstimator<RegressionPredictionTransformer<LinearRegressionModelParameters>, LinearRegressionModelParameters>
{
    private readonly PoolOptions _pool;
    private readonly string _labelColumnName;
    private readonly string? _weightColumnName;
    private readonly Action<LeastSquaresSolution>? _onSolved;

    private protected LinearTrainer(PoolOptions pool, string labelColumnName, string? weightColumnName, Action<LeastSquaresSolution>? onSolved) =>
        (_pool, _labelColumnName, _weightColumnName, _onSolved) = (pool, labelColumnName, weightColumnName, onSolved);

    /// <inheritdoc/>
    public TrainerInfo Info => StockShapes.TrainerInfo;

    /// <summary>Fits, and returns the coefficients in double precision with what is known of their accuracy.</summary>
    /// <param name="input">The rows. They are read several times, and must be the same each time.</param>
    public LeastSquaresSolution Solve(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        FeatureColumn.Find(input.Schema, _pool.FeatureColumnName);
        var label = NumberColumn.Find(input.Schema, _labelColumnName, NumberColumn.Label);
        LeastSquaresSolution solution;
        using (Cores.Watch(_pool.CancellationToken))
        {
            solution = Solve(input, label);
        }

        _onSolved?.Invoke(solution);
        return solution;
    }

    /// <summary><see cref="Solve(IDataView)"/>, and then <see cref="LeastSquaresSolution.ToTransformer"/>.</summary>
    /// <param name="input">The rows.</param>
    public RegressionPredictionTransformer<LinearRegressionModelParameters> Fit(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        FeatureColumn.Find(input.Schema, _pool.FeatureColumnName, allowDouble: false);
        return Solve(input).ToTransformer();
    }

    /// <inheritdoc/>
    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        ArgumentNullException.ThrowIfNull(inputSchema);
        FeatureColumn.Check(inputSchema, _pool.FeatureColumnName, allowDouble: false);
        NumberColumn.Check(inputSchema, _labelColumnName, NumberColumn.Label);
        if (_weightColumnName is not null)
        {
            NumberColumn.Check(inputSchema, _weightColumnName, NumberColumn.Weight);
        }

        return StockShapes.WithScore(inputSchema);
    }

    private protected abstract LeastSquaresSolution Solve(IDataView input, NumberColumn label);
}
