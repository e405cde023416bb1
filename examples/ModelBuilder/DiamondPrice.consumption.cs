using Microsoft.ML;
using Microsoft.ML.Data;

namespace ModelBuilder;

// The saved model is made of ML.NET's own parts, so this file needs Microsoft.ML alone.
public static partial class DiamondPrice
{
    private static readonly Lazy<PredictionEngine<ModelInput, ModelOutput>> PredictEngine = new(CreatePredictEngine);

    /// <summary>The saved model, which the first prediction loads.</summary>
    public static string MLNetModelPath { get; set; } = "DiamondPrice.mlnet";

    /// <summary>Predicts one price. For many threads, use a PredictionEnginePool, as the WebApi example does.</summary>
    public static ModelOutput Predict(ModelInput input) => PredictEngine.Value.Predict(input);

    private static PredictionEngine<ModelInput, ModelOutput> CreatePredictEngine()
    {
        var mlContext = new MLContext();
        return mlContext.Model.CreatePredictionEngine<ModelInput, ModelOutput>(mlContext.Model.Load(MLNetModelPath, out _));
    }

    public sealed class ModelInput
    {
        [LoadColumn(0), ColumnName("carat")] public float Carat { get; set; }
        [LoadColumn(1), ColumnName("cut")] public string Cut { get; set; } = "";
        [LoadColumn(2), ColumnName("color")] public string Color { get; set; } = "";
        [LoadColumn(3), ColumnName("clarity")] public string Clarity { get; set; } = "";
        [LoadColumn(4), ColumnName("depth")] public float Depth { get; set; }
        [LoadColumn(5), ColumnName("table")] public float Table { get; set; }
        [LoadColumn(6), ColumnName("price")] public float Price { get; set; }
        [LoadColumn(7), ColumnName("x")] public float X { get; set; }
        [LoadColumn(8), ColumnName("y")] public float Y { get; set; }
        [LoadColumn(9), ColumnName("z")] public float Z { get; set; }
    }

    public sealed class ModelOutput
    {
        public float Score { get; set; }
    }
}
