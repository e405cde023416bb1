namespace LabelEfficient.ML.Tests.Trainers;

public class EstimatorContractTests
{
    private static readonly Dictionary<string, Func<MLContext, IEstimator<ITransformer>>> Estimators = new()
    {
        ["leverage"] = ml => ml.Transforms.LeverageScores(),
        ["leverage over a column"] = ml => ml.Transforms.LeverageScores("Label", fitIntercept: false),
        ["sketched leverage"] = ml => ml.Transforms.LeverageScores(new LeverageScoresEstimator.Options { Method = LeverageMethod.Sketched, SketchRows = 100, SketchColumns = 3 }),
        ["selection"] = ml => ml.Transforms.SelectRowsToLabel(Budget(60)),
        ["least squares"] = ml => ml.Regression.Trainers.LeastSquares(),
        ["label efficient"] = ml => ml.Regression.Trainers.LabelEfficient(),
        ["kaczmarz"] = ml => ml.Regression.Trainers.Kaczmarz(),
        ["on selected rows"] = ml => ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: "SelectionWeight").OnSelectedRows(ml, Budget(60)),
    };

    public static TheoryData<string> Names => [.. Estimators.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_estimator_keeps_the_contract(string name) => EstimatorChecks.Run(Estimators[name](Ml));

    [Fact]
    public void Trainers_ask_for_neither_caching_nor_normalizing()
    {
        TrainerInfo info = Ml.Regression.Trainers.LabelEfficient().Info;
        (info.WantCaching, info.NeedNormalization).Should().Be((false, false));
    }

    [Fact]
    public void Fit_refuses_Double_features_before_reading_a_label()
    {
        var data = new TestView([[1], [2], [3]], [1, 2, 3]) { AsDouble = true };
        Assert.Throws<ArgumentOutOfRangeException>(() => Ml.Regression.Trainers.LabelEfficient().Fit(data)).Message.Should().Match("*holds Double*Solve*");
        data.Passes.Should().Be(0);
    }
}
