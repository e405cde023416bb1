using LabelEfficient.ML;
using Microsoft.ML;

namespace ModelBuilder;

public static partial class DiamondPrice
{
    /// <summary>Trains on a CSV file and saves the model.</summary>
    public static void Train(string outputModelPath, string inputDataFilePath)
    {
        var mlContext = new MLContext(seed: 1);
        IDataView data = LoadIDataViewFromFile(mlContext, inputDataFilePath);
        mlContext.Model.Save(RetrainModel(mlContext, data), data.Schema, outputModelPath);
    }

    public static IDataView LoadIDataViewFromFile(MLContext mlContext, string inputDataFilePath) =>
        mlContext.Data.LoadFromTextFile<ModelInput>(inputDataFilePath, separatorChar: ',', hasHeader: true, allowQuoting: true);

    public static ITransformer RetrainModel(MLContext mlContext, IDataView trainData) => BuildPipeline(mlContext).Fit(trainData);

    public static IEstimator<ITransformer> BuildPipeline(MLContext mlContext) =>
        mlContext.Transforms.Categorical.OneHotEncoding([new("cut"), new("color"), new("clarity")])
            .Append(mlContext.Transforms.ReplaceMissingValues([new("carat"), new("depth"), new("table"), new("x"), new("y"), new("z")]))
            .Append(mlContext.Transforms.Concatenate("Features", "cut", "color", "clarity", "carat", "depth", "table", "x", "y", "z"))
            .Append(mlContext.Transforms.NormalizeMinMax("Features"))
            // The one line that changes. It was: .Append(mlContext.Regression.Trainers.Sdca("price"));
            .Append(mlContext.Regression.Trainers.LabelEfficient(new SelectionOptions { Budget = LabelBudget.Rows(2000) }, "price"));
}
