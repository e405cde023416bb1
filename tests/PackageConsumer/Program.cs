using System.Diagnostics;
using LabelEfficient.ML;
using Microsoft.ML;
using Microsoft.ML.Data;

// train DATA MODEL or load DATA MODEL: either prints the bits of every score. version: prints Microsoft.ML's.
if (args is not [string command, string dataPath, string modelPath])
{
    Console.WriteLine(FileVersionInfo.GetVersionInfo(typeof(MLContext).Assembly.Location).ProductVersion);
    return;
}

var ml = new MLContext(seed: 1);
TextLoader.Column[] columns = [new("Carat", DataKind.Single, 0), new("Cut", DataKind.String, 1), new("Label", DataKind.Single, 6), new("Size", DataKind.Single, 7, 9)];
IDataView data = ml.Data.LoadFromTextFile(dataPath, columns, separatorChar: ',', hasHeader: true, allowQuoting: true);
foreach (float score in (command == "train" ? Train() : ml.Model.Load(modelPath, out _)).Transform(data).GetColumn<float>("Score"))
{
    Console.WriteLine(BitConverter.SingleToUInt32Bits(score));
}

ITransformer Train()
{
    ITransformer model = ml.Transforms.Categorical.OneHotEncoding("Cut")
        .Append(ml.Transforms.Concatenate("Features", "Carat", "Size", "Cut"))
        .Append(ml.Transforms.LeverageScores("Leverage"))
        .Append(ml.Transforms.Concatenate("Features", "Features", "Leverage"))
        .Append(ml.Transforms.SelectRowsToLabel(new SelectionOptions { Budget = LabelBudget.Rows(500) }))
        .Append(ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: "SelectionWeight"))
        .Fit(data);
    ml.Model.Save(model, data.Schema, modelPath);
    return model;
}
