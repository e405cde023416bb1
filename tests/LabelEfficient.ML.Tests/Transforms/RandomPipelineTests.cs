using Microsoft.ML.Data;
using static LabelEfficient.ML.Tests.Transforms.RandomPipeline;

namespace LabelEfficient.ML.Tests.Transforms;

/// <summary>In any pipeline, a finished model scores every row, and no trainer reads a label that was not chosen.</summary>
public class RandomPipelineTests
{
    private readonly MLContext _ml = Ml;

    [Fact]
    public void A_few_random_pipelines_keep_the_rule() => CheckSeeds(0, 25);

    [ThoroughFact]
    public void Many_random_pipelines_keep_the_rule() => CheckSeeds(25, 125);

    private static int RowsOf(IDataView view, params string[] columns)
    {
        using DataViewRowCursor cursor = view.GetRowCursor(columns.Select(name => view.Schema[name]));
        int rows = 0;
        while (cursor.MoveNext())
        {
            rows++;
        }

        return rows;
    }

    private static void ShouldHaveReadChosenLabelsAlone(TestView counter, RandomPipeline pipeline) =>
        counter.LabelReads.Should().HaveCount(Chosen, $"of {pipeline}").And.OnlyHaveUniqueItems();

    private void CheckSeeds(int first, int count)
    {
        RandomPipeline[] pipelines = [.. Enumerable.Range(first, count).Select(seed => new RandomPipeline(_ml, seed))];
        int refused = pipelines.Count(pipeline => !Check(pipeline));
        refused.Should().BeLessThan(count / 5);
    }

    private bool Check(RandomPipeline pipeline)
    {
        IEstimator<ITransformer> whole = pipeline.Prefix.Append(pipeline.Trainer(pipeline.Label));
        var (counter, pool) = pipeline.NewPool();
        try
        {
            pipeline.Repeat(3, () => UseEarlier(pipeline, whole));
            ITransformer model = whole.Fit(pool);
            ShouldHaveReadChosenLabelsAlone(counter, pipeline);
            ShouldScoreEveryRow(model, pool, pipeline);
            return true;
        }
        catch (Exception error) when (IsRefusal(error) && pipeline is { IsNested: true, IsWeighted: false, IsHardToRead: true })
        {
            counter.LabelReads.Should().BeEmpty($"of {pipeline}");
            return false;
        }
        catch (Exception error) when (error is not Xunit.Sdk.XunitException)
        {
            throw new InvalidOperationException(pipeline.ToString(), error);
        }
    }

    private static bool IsRefusal(Exception error) => error.ToString().Contains("SelectRowsToLabel cannot tell", StringComparison.Ordinal);

    private void UseEarlier(RandomPipeline pipeline, IEstimator<ITransformer> whole)
    {
        var (counter, pool) = pipeline.NewPool();
        pipeline.DoOneOf(
            ("misspelt", () => Assert.ThrowsAny<ArgumentException>(() => pipeline.Prefix.Append(pipeline.Trainer("Misspelt")).Fit(pool))),
            ("failed midway", () => Assert.Throws<TimeoutException>(() => pipeline.Prefix.WithOnFitDelegate(_ => throw new TimeoutException()).Append(pipeline.Trainer(pipeline.Label)).Fit(pool))),
            ("schema checked", () => whole.GetOutputSchema(EstimatorChecks.ShapeOf(pool))),
            ("previewed", () => whole.Preview(pool, Count).RowView.Should().HaveCount(Count, $"of {pipeline}")),
            ("prefix previewed", () => pipeline.Prefix.Fit(pool).Preview(pool, Count).RowView.Should().HaveCount(Count, $"of {pipeline}")),
            ("fitted", () => ShouldScoreEveryRow(whole.Fit(pool), pool, pipeline)),
            ("cross-validated", () => _ml.Regression.CrossValidate(pool, whole, 2, pipeline.Label).Sum(fold => RowsOf(fold.ScoredHoldOutSet, "Score", pipeline.Label)).Should().Be(Count)),
            ("trained in two steps", () => TrainInTwoSteps(pipeline, counter, pool)));
    }

    private void TrainInTwoSteps(RandomPipeline pipeline, TestView counter, IDataView pool)
    {
        ITransformer prefix = pipeline.Prefix.Fit(pool);
        IDataView prepared = prefix.Transform(pool);
        RowsOf(prepared, "Features").Should().Be(Count, $"of {pipeline}");
        try
        {
            ITransformer predictor = pipeline.Trainer(pipeline.Label).Fit(prepared);
            ShouldHaveReadChosenLabelsAlone(counter, pipeline);
            Exception refusal = Record.Exception(() => RowsOf(predictor.Transform(prepared), "Score").Should().Be(Count));
            (refusal is null || IsRefusal(refusal)).Should().BeTrue($"{pipeline} scores every row or says why not: {refusal}");
            ShouldScoreEveryRow(prefix.Append(predictor), pool, pipeline);
        }
        catch (Exception error) when (IsRefusal(error) && pipeline is { IsWeighted: false, IsHardToRead: true })
        {
            counter.LabelReads.Should().BeEmpty($"of {pipeline}");
        }
    }

    private void ShouldScoreEveryRow(ITransformer model, IDataView pool, RandomPipeline pipeline)
    {
        foreach (IDataView rows in new[] { pool, pool, pipeline.NewPool().View })
        {
            IDataView scored = model.Transform(rows);
            scored.Schema.GetColumnOrNull("SelectionWeight").Should().BeNull($"of {pipeline}");
            (RowsOf(scored, "Score"), RowsOf(scored, "Score", pipeline.Label)).Should().Be((Count, Count), $"of {pipeline}");
        }

        IDataView evaluated = model.Transform(pool);
        double error = evaluated.Singles("Score").Zip(pool.Singles(pipeline.Label), (score, label) => Math.Abs((double)score - label)).Average();
        _ml.Regression.Evaluate(evaluated, pipeline.Label).MeanAbsoluteError.Should().BeApproximately(error, 1e-4 * error, $"of {pipeline}");
    }
}
