using Diamonds;
using LabelEfficient.ML;
using Microsoft.ML;
using Microsoft.ML.Data;

const double Target = 0.01;
const int Draws = 200;

var ml = new MLContext(seed: 1);
string csv = Path.Combine(AppContext.BaseDirectory, "diamonds.csv");

// This example reads the file many times, and its prices are free. Where labels cost money, do not cache them.
IDataView diamonds = ml.Data.Cache(ml.Data.LoadFromTextFile<Diamond>(csv, separatorChar: ',', hasHeader: true, allowQuoting: true));
var featurize = ml.Transforms.Categorical.OneHotEncoding([new("Cut"), new("Color"), new("Clarity")])
    .Append(ml.Transforms.Concatenate("Features", "Carat", "Depth", "Table", "X", "Y", "Z", "Cut", "Color", "Clarity"));
IDataView data = featurize.Fit(diamonds).Transform(diamonds);

// 1. Choose rows from a pool that has no price column.
var options = new SelectionOptions { Budget = LabelBudget.ExcessLoss(Target) };
IDataView pool = ml.Transforms.DropColumns("Price").Fit(data).Transform(data);
RowSelection chosen = ml.Data.SelectRowsToLabel(pool, options);
Console.WriteLine($"""
    Excess is how much more squared error a fit has, over all rows, than the fit on every label.

    Chose {chosen.RowIndices.Count:N0} of {chosen.PoolSize:N0} diamonds without reading a price, for a mean excess of at most {Target:0%}.
    """);

// 2. Label those rows and fit. The array stands in for an appraiser.
float[] prices = [.. data.GetColumn<float>("Price")];
var labels = chosen.RowIndices.ToDictionary(row => row, row => (double)prices[row]);
LeastSquaresSolution solution = chosen.Solve(labels);
Console.WriteLine($"Excess estimated from their prices alone: {solution.ExcessLoss}.");

// 3. Measure the true excess, which takes every price. One draw can be lucky, so repeat it, beside random rows.
var allLabels = ml.Regression.Trainers.LeastSquares("Price");
double leastLoss = MeanSquaredError(allLabels.Fit(data));
LearningCurve curve = ml.Regression.LearningCurve(data, new LearningCurveOptions
{
    LabelColumnName = "Price",
    Methods = [SelectionMethod.Pivotal, SelectionMethod.Uniform],
    Budgets = [LabelBudget.Rows(chosen.RowIndices.Count)],
    Repetitions = Draws,
    HeldOutFraction = 0,
});
var table = new ComparisonTable(leastLoss);
table.AddFit("All rows", chosen.PoolSize, leastLoss);
table.AddFit("Chosen rows, this draw", solution.LabelsUsed, MeanSquaredError(solution.ToTransformer()));
table.AddDraws($"Chosen rows, mean of {Draws}", curve.Points[0]);
table.AddDraws($"Random rows, mean of {Draws}", curve.Points[1]);
Console.WriteLine($"{Environment.NewLine}{table}");

// 4. Prices bend with size, which no line follows. The same labels also fit the nonlinear model, which has no excess to bound.
NonlinearSolution nonlinear = chosen.SolveNonlinear(labels);
Console.WriteLine($"""
    The nonlinear model on the same {nonlinear.LabelsUsed:N0} labels: RMSE {Math.Sqrt(MeanSquaredError(nonlinear.ToTransformer())):N1} over all rows.
    From those labels alone it stated {nonlinear.RootMeanSquaredError:N1}, and {nonlinear.LinearRootMeanSquaredError?.Value:N1} for a line.

    """);

// 5. As one trainer, choosing and fitting go wherever ML.NET's own trainers do.
var pipeline = featurize.Append(ml.Regression.Trainers.LabelEfficient(options, "Price"));
Console.WriteLine($"5-fold cross-validated RMSE: {CrossValidate(pipeline):N1} on chosen rows, {CrossValidate(featurize.Append(allLabels)):N1} on all rows.");

// 6. Save, load and predict. A file path serves as well as a stream.
ITransformer model = pipeline.Fit(diamonds);
using var saved = new MemoryStream();
ml.Model.Save(model, diamonds.Schema, saved);
ITransformer loaded = ml.Model.Load(saved, out _);
var stone = new Diamond { Carat = 1, Cut = "Ideal", Color = "G", Clarity = "VS2", Depth = 61.7f, Table = 57, X = 6.4f, Y = 6.43f, Z = 3.96f };
Console.WriteLine($"A 1-carat Ideal G VS2 diamond: ${Predict(model, stone):N2} before saving, ${Predict(loaded, stone):N2} after loading.");
ITransformer curved = featurize.Fit(diamonds).Append(nonlinear.ToTransformer());
Console.WriteLine($"The nonlinear model prices it at ${Predict(curved, stone):N2}.");

double MeanSquaredError(ITransformer fit) => ml.Regression.Evaluate(fit.Transform(data), "Price").MeanSquaredError;

// The seed gives both pipelines the same folds.
double CrossValidate(IEstimator<ITransformer> estimator) =>
    Math.Sqrt(ml.Regression.CrossValidate(diamonds, estimator, numberOfFolds: 5, "Price", seed: 1).Average(fold => fold.Metrics.MeanSquaredError));

float Predict(ITransformer fit, Diamond diamond)
{
    using var engine = ml.Model.CreatePredictionEngine<Diamond, Prediction>(fit);
    return engine.Predict(diamond).Score;
}
