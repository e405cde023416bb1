using System.Globalization;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Transforms;

public class PipelineTests
{
    private static readonly double[][] Rows = Synthetic.HeavyTailed(3000, 3);
    private static readonly double[] Labels = Synthetic.Labels(Rows);

    private static readonly Dictionary<string, Func<MLContext, IEstimator<ITransformer>>> Pipelines = new()
    {
        ["trainer"] = ml => Featurize(ml).Append(ml.Regression.Trainers.LabelEfficient(Budget(200))),
        ["three parts"] = ml => Featurize(ml).Append(ml.Transforms.LeverageScores()).Append(ml.Transforms.SelectRowsToLabel(Budget(200))).Append(Weighted(ml)),
        ["steps after selection"] = ml => Featurize(ml).Append(ml.Transforms.SelectRowsToLabel(Budget(200)))
            .Append(ml.Transforms.NormalizeMinMax("Features")).AppendCacheCheckpoint(ml).Append(Weighted(ml)),
        ["nested with its trainer"] = ml => Featurize(ml).Append(ml.Transforms.SelectRowsToLabel(Budget(200)).Append(Weighted(ml))),
        ["nested before its trainer"] = ml => Selecting(ml).Append(Weighted(ml)),
        ["nested twice, with a cache"] = ml => ((IEstimator<ITransformer>)Selecting(ml).AppendCacheCheckpoint(ml)).Append(Weighted(ml)),
        ["nested, and previewed on fitting"] = ml => Selecting(ml).WithOnFitDelegate(fitted => fitted.Preview(new TestView(Rows, Labels), 5)).Append(Weighted(ml)),
        ["applied on fitting"] = ml => Featurize(ml).Append(ml.Transforms.SelectRowsToLabel(Budget(200))
            .WithOnFitDelegate(fitted => fitted.Transform(new TestView(Rows)))).Append(Weighted(ml)),
        ["wrapped Sdca"] = ml => Featurize(ml).Append(
            ml.Regression.Trainers.Sdca(exampleWeightColumnName: "SelectionWeight", l2Regularization: 1, l1Regularization: 0, maximumNumberOfIterations: 50).OnSelectedRows(ml, Budget(200))),
        ["wrapped FastTree"] = ml => Featurize(ml).Append(
            ml.Regression.Trainers.FastTree(exampleWeightColumnName: "SelectionWeight", numberOfTrees: 30).OnSelectedRows(ml, Budget(200))),
    };

    public static TheoryData<string> Names => [.. Pipelines.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Fit_reads_each_chosen_label_once_and_no_other_whatever_the_labels(string name)
    {
        var unlabelled = new TestView(Rows);
        IReadOnlyList<long> chosen = Choose(Featurize(Ml).Fit(unlabelled).Transform(unlabelled), Budget(200)).RowIndices;
        foreach (double[] labels in new[] { Labels, Synthetic.Labels(Rows, seed: 99) })
        {
            var data = new TestView(Rows, labels);
            Pipelines[name](Ml).Fit(data);
            data.LabelReads.Should().Equal(chosen).And.HaveCount(200);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_row_is_scored_by_Transform_CrossValidate_and_an_engine_before_and_after_loading(string name)
    {
        MLContext ml = Ml;
        Example[] examples = [.. Rows.Select((row, i) => new Example { Features = [.. row.Select(x => (float)x)], Label = (float)Labels[i] })];
        IDataView data = ml.Data.LoadFromEnumerable(examples);
        ITransformer model = Pipelines[name](ml).Fit(data);
        float[] scores = model.Transform(data).Singles("Score");
        scores.Should().HaveCount(3000).And.OnlyContain(score => float.IsFinite(score));
        foreach (ITransformer either in new[] { model, EstimatorChecks.SaveAndLoad(model, data.Schema) })
        {
            using var engine = ml.Model.CreatePredictionEngine<Example, Prediction>(either);
            examples.Select(example => engine.Predict(example).Score).Should().Equal(scores);
        }

        var folds = ml.Regression.CrossValidate(data, Pipelines[name](ml), numberOfFolds: 3);
        folds.Sum(fold => fold.ScoredHoldOutSet.Singles("Score").Length).Should().Be(3000);
        folds.Should().OnlyContain(fold => fold.Metrics.RSquared > 0.2);
    }

    [ThoroughTheory]
    [InlineData("trainer", false)]
    [InlineData("nested with its trainer", false)]
    [InlineData("three parts", true)]
    public void A_fresh_process_gives_the_same_scores_and_needs_us_only_for_the_leverage_step(string name, bool needsUs)
    {
        using var folder = new ScratchFolder();
        var data = new TestView(Rows, Labels);
        IEstimator<ITransformer> pipeline = needsUs
            ? Ml.Transforms.LeverageScores().Append(Ml.Transforms.Concatenate("Features", "Features", "Leverage")).Append(Pipelines[name](Ml))
            : Pipelines[name](Ml);
        ITransformer model = pipeline.Fit(data);
        Ml.Model.Save(model, data.Schema, folder["model.zip"]);
        using (FileStream stream = File.Create(folder["data.idv"]))
        {
            Ml.Data.SaveAsBinary(data, stream);
        }

        string printed = needsUs
            ? Repository.Run("tests/LibraryRunner", "score", folder["model.zip"], folder["data.idv"])
            : Repository.Run("tests/StockRunner", folder["model.zip"], folder["data.idv"]);
        printed.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => BitConverter.UInt32BitsToSingle(uint.Parse(line, CultureInfo.InvariantCulture)))
            .Should().Equal(model.Transform(data).Singles("Score"));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void A_nested_chain_gives_any_trainer_the_chosen_rows_alone(bool stock, bool transformsOnFit)
    {
        MLContext ml = Ml;
        var data = new TestView(Rows, Labels);
        int rowsSeenOnFit = 0;
        IEstimator<ITransformer> inner = transformsOnFit
            ? Selecting(ml).WithOnFitDelegate(fitted => rowsSeenOnFit = fitted.Transform(data).GetColumn<long>("Row").Count())
            : Selecting(ml);
        IEstimator<ITransformer> trainer = stock ? ml.Regression.Trainers.OnlineGradientDescent() : ml.Regression.Trainers.LeastSquares();
        ITransformer model = inner.Append(trainer).Fit(data);
        data.LabelReads.Should().HaveCount(200).And.OnlyHaveUniqueItems();
        rowsSeenOnFit.Should().Be(transformsOnFit ? 3000 : 0, "a reader that is no trainer gets every row");
        model.Transform(data).Singles("Score").Should().HaveCount(3000);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_trainer_on_the_output_of_a_chain_that_has_none_reads_the_chosen_labels_alone(bool stock)
    {
        MLContext ml = Ml;
        var data = new TestView(Rows, Labels);
        IDataView everyRow = Selecting(ml).Fit(data).Transform(data);
        IEstimator<ITransformer> trainer = stock ? ml.Regression.Trainers.OnlineGradientDescent() : ml.Regression.Trainers.LeastSquares();
        trainer.Fit(everyRow).Transform(everyRow).Singles("Score").Should().HaveCount(3000);
        data.LabelReads.Should().HaveCount(200).And.OnlyHaveUniqueItems();
    }

    [Fact]
    public void Previewing_evaluating_and_stacking_are_not_refused()
    {
        MLContext ml = Ml;
        var data = new TestView(Rows, Labels);
        Featurize(ml).Append(ml.Transforms.SelectRowsToLabel(Budget(20))).Preview(data).RowView.Should().HaveCount(100);
        IDataView scored = ml.Transforms.SelectRowsToLabel(Budget(200)).AppendCacheCheckpoint(ml)
            .Append(ml.Transforms.NormalizeMinMax("Features")).Append(Weighted(ml)).Fit(data).Transform(data);
        ml.Regression.Evaluate(scored).RSquared.Should().BeGreaterThan(0.2);
        ml.Regression.Trainers.LeastSquares().Solve(scored).LabelsUsed.Should().Be(3000);
    }

    [Fact]
    public void Fitted_alone_the_step_gives_the_chosen_rows_once()
    {
        var data = new TestView(Rows, Labels);
        RowSelectingTransformer step = Ml.Transforms.SelectRowsToLabel(Budget(200)).Fit(data);
        Weighted(Ml).Solve(step.Transform(data)).LabelsUsed.Should().Be(200);
        step.Transform(data).Singles("Label").Should().HaveCount(3000);
    }

    [Fact]
    public void Forgetting_the_weights_is_warned_of() =>
        Ml.Regression.Trainers.LeastSquares().Solve(Choose(new TestView(Rows, Labels), Budget(200)).Rows)
            .Warnings.Should().ContainSingle().Which.Should().Match("*'SelectionWeight'*biased*");

    [Fact]
    public void The_weights_are_known_under_any_name()
    {
        RowSelection selection = Choose(new TestView(Rows, Labels), Budget(200) with { WeightColumnName = "w" });
        LeastSquaresSolution solution = Ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: "w").Solve(selection.Rows);
        solution.IntervalTarget.Should().Be(IntervalTarget.AllLabelsFit);
        solution.StandardErrors.ShouldBeNear(selection.Solve("Label").StandardErrors, 1e-5);
        Ml.Regression.Trainers.LeastSquares().Solve(selection.Rows).Warnings.Should().ContainMatch("*'w'*biased*");
    }

    [Fact]
    public void One_fitted_model_serves_many_threads()
    {
        var data = new TestView(Rows, Labels);
        ITransformer model = Ml.Transforms.LeverageScores().Append(Ml.Transforms.Concatenate("Features", "Features", "Leverage")).Append(Pipelines["three parts"](Ml)).Fit(data);
        float[] expected = model.Transform(data).Singles("Score");
        ITransformer[] models = [model, EstimatorChecks.SaveAndLoad(model, data.Schema)];
        Enumerable.Range(0, 16).AsParallel().WithDegreeOfParallelism(8).Select(i => models[i % 2].Transform(data).Singles("Score"))
            .Should().OnlyContain(scores => scores.SequenceEqual(expected));
    }

    private static IEstimator<ITransformer> Featurize(MLContext ml) => ml.Transforms.NormalizeMeanVariance("Scaled", "Features").Append(ml.Transforms.Concatenate("Features", "Scaled"));

    private static IEstimator<ITransformer> Selecting(MLContext ml) => Featurize(ml).Append(ml.Transforms.SelectRowsToLabel(Budget(200)))
        .Append(ml.Transforms.Concatenate("Features", "Features")).Append(ml.Transforms.NormalizeMinMax("Features"));

    private static LeastSquaresTrainer Weighted(MLContext ml) => ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: "SelectionWeight");

    private sealed class Example
    {
        [VectorType(3)]
        public float[] Features { get; set; }

        public float Label { get; set; }
    }

    private sealed class Prediction
    {
        public float Score { get; set; }
    }
}
