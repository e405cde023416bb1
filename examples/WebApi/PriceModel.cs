using LabelEfficient.ML;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace WebApi;

/// <summary>Makes a model to serve. In production this is a job of its own.</summary>
public static class PriceModel
{
    public static void TrainAndSave(string modelPath, bool nonlinear)
    {
        var ml = new MLContext(seed: 1);
        TextLoader.Column[] columns =
        [
            new("Carat", DataKind.Single, 0), new("Cut", DataKind.String, 1), new("Color", DataKind.String, 2), new("Clarity", DataKind.String, 3),
            new("Depth", DataKind.Single, 4), new("Table", DataKind.Single, 5), new("Label", DataKind.Single, 6),
            new("X", DataKind.Single, 7), new("Y", DataKind.Single, 8), new("Z", DataKind.Single, 9),
        ];
        IDataView data = ml.Data.LoadFromTextFile(
            Path.Combine(AppContext.BaseDirectory, "diamonds.csv"), columns, separatorChar: ',', hasHeader: true, allowQuoting: true);

        var selection = new SelectionOptions { Budget = LabelBudget.Rows(2000) };
        IEstimator<ITransformer> trainer = nonlinear ? ml.Regression.Trainers.LabelEfficientNonlinear(selection) : ml.Regression.Trainers.LabelEfficient(selection);
        var pipeline = ml.Transforms.Categorical.OneHotEncoding([new("Cut"), new("Color"), new("Clarity")])
            .Append(ml.Transforms.Concatenate("Features", "Carat", "Depth", "Table", "X", "Y", "Z", "Cut", "Color", "Clarity"))
            .Append(ml.Transforms.LeverageScores("Leverage"))
            .Append(trainer);
        ml.Model.Save(pipeline.Fit(data), data.Schema, modelPath);
    }
}
