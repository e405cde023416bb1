using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Transforms;

/// <summary>Whoever applies the select step gets the right rows or a refusal.</summary>
public class SelectStepTests
{
    private const int Count = 1000, Chosen = 100;

    private static readonly double[][] Rows = Synthetic.Gaussian(Count, 3);
    private static readonly double[] Labels = Synthetic.Labels(Rows);

    private static readonly Dictionary<string, Func<IEstimator<ITransformer>, IEstimator<ITransformer>>> Wrappings = new()
    {
        ["a wrapper"] = inner => new Wrapper(inner, inner.Fit),
        ["a wrapper on another thread"] = inner => new Wrapper(inner, data => Task.Run(() => inner.Fit(data)).Result),
        ["a wrapper with a transformer of its own"] = inner => new Wrapper(inner, data => new WrappedModel(inner.Fit(data))),
        ["a wrapper that returns a chain"] = inner => new Wrapper(inner, data => new TransformerChain<ITransformer>(inner.Fit(data))),
        ["a chain in a wrapper in a chain"] = inner => new Wrapper(inner, inner.Fit).Append(Ml.Transforms.NormalizeMinMax("Features")),
    };

    private readonly MLContext _ml = Ml;
    private readonly TestView _data = new(Rows, Labels);

    public static TheoryData<string> WrappingNames => [.. Wrappings.Keys];

    private RowSelectingEstimator Select => _ml.Transforms.SelectRowsToLabel(Budget(Chosen));

    private IEstimator<ITransformer> Selecting => _ml.Transforms.NormalizeMinMax("Features").Append(Select);

    private LeastSquaresTrainer Weighted => _ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: "SelectionWeight");

    private IEstimator<ITransformer>[] Unweighted => [_ml.Regression.Trainers.LeastSquares(), _ml.Regression.Trainers.OnlineGradientDescent(), new OwnTrainer()];

    [Theory]
    [MemberData(nameof(WrappingNames))]
    public void A_trainer_after_a_wrapped_chain_gets_the_chosen_rows_on_every_fit(string name)
    {
        foreach (IEstimator<ITransformer> trainer in Unweighted.Append(Weighted))
        {
            var pipeline = Wrappings[name](Selecting).Append(trainer);
            for (int fit = 0; fit < 2; fit++)
            {
                var data = new TestView(Rows, Labels);
                ITransformer model = pipeline.Fit(data);
                data.LabelReads.Should().HaveCount(Chosen).And.OnlyHaveUniqueItems();
                ShouldScoreEveryRow(model, data);
            }
        }
    }

    [ThoroughFact]
    public void A_wrapper_that_the_JIT_has_had_time_to_inline_changes_nothing()
    {
        var trainer = new OwnTrainer();
        IEstimator<ITransformer> inner = Selecting;
        var pipeline = new Wrapper(inner, inner.Fit).Append(trainer);
        var data = new TestView(Rows[..200], Labels[..200]);
        Enumerable.Range(0, 1500).Select(_ => pipeline.Fit(data)).Select(_ => trainer.RowsSeen).Distinct().Should().Equal(Chosen);
    }

    [Fact]
    public void Fits_of_one_nested_chain_that_run_side_by_side_do_not_disturb_each_other()
    {
        var pipeline = Selecting.Append(Weighted);
        Parallel.For(0, 16, _ =>
        {
            var data = new TestView(Rows, Labels);
            ITransformer model = pipeline.Fit(data);
            data.LabelReads.Should().HaveCount(Chosen);
            ShouldScoreEveryRow(model, data);
        });
    }

    [Fact]
    public void A_nested_chain_works_behind_a_cache_and_behind_a_step_that_hides_its_source()
    {
        var trainer = new OwnTrainer();
        IEstimator<ITransformer> hiding = new Wrapper(new EstimatorChain<ITransformer>(), _ => new WrappedModel(new TransformerChain<ITransformer>(), hides: true));
        foreach (IEstimator<ITransformer> inner in new[] { hiding.Append(Select), _ml.Transforms.NormalizeMinMax("Features").AppendCacheCheckpoint(_ml).Append(Select) })
        {
            ITransformer model = inner.Append(trainer).Fit(_data);
            trainer.RowsSeen.Should().Be(Chosen);
            ShouldScoreEveryRow(model, _data);
        }
    }

    [Fact]
    public void Steps_that_read_other_columns_are_not_taken_for_the_trainer()
    {
        IEstimator<ITransformer> inner = Select.Append(_ml.Transforms.Conversion.MapValueToKey("Key", "Row")).Append(_ml.Transforms.NormalizeMinMax("Features"));
        inner.Append(_ml.Transforms.NormalizeMeanVariance("Features")).Append(Weighted).Fit(_data);
        _data.LabelReads.Should().HaveCount(Chosen);
    }

    [Fact]
    public void A_model_put_together_by_hand_scores_every_row_each_time()
    {
        RowSelectingTransformer step = Select.Fit(_data);
        ITransformer model = step.Append(Weighted.Fit(step.Selection.Rows));
        ShouldScoreEveryRow(model, _data);
        _ml.Regression.Evaluate(model.Transform(_data)).RSquared.Should().BeGreaterThan(0.2);
    }

    [Fact]
    public void After_clustering_every_row_is_scored_and_a_reader_of_the_label_is_refused()
    {
        ITransformer model = Select.Append(_ml.Clustering.Trainers.KMeans(numberOfClusters: 2)).Fit(_data);
        model.Transform(_data).GetColumn<uint>("PredictedLabel").Should().HaveCount(Count);
        ShouldRefuseStockTrainers(() => model.Transform(_data));
        _data.LabelReads.Should().BeEmpty();
        Weighted.Solve(model.Transform(_data)).LabelsUsed.Should().Be(Chosen);
    }

    [Fact]
    public void A_second_trainer_on_the_step_is_refused_unless_it_is_surely_one()
    {
        RowSelectingTransformer step = Select.Fit(_data);
        ITransformer first = Weighted.Fit(step.Transform(_data));
        ShouldRefuseStockTrainers(() => step.Transform(_data));
        first.Transform(step.Transform(_data)).Singles("Score").Should().HaveCount(Count);
        _ml.Regression.Trainers.LeastSquares().Solve(step.Transform(_data)).LabelsUsed.Should().Be(Chosen);
        _data.LabelReads.Should().HaveCount(Chosen);
    }

    [Fact]
    public void A_second_trainer_inside_the_chain_of_the_first_is_served_and_one_outside_follows_a_finished_model()
    {
        foreach (IEstimator<ITransformer> second in Unweighted)
        {
            var data = new TestView(Rows, Labels);
            Select.Append(Weighted).Append(second).Fit(data);
            data.LabelReads.Should().HaveCount(Chosen);
        }

        IEstimator<ITransformer> first = Select.Append(Weighted);
        Assert.ThrowsAny<ArgumentException>(() => first.Append(Weighted).Fit(_data)).Message.Should().Match("*'SelectionWeight'*one chain*");
        var trainer = new OwnTrainer();
        first.Append(trainer).Fit(_data);
        trainer.RowsSeen.Should().Be(Count, "the guide says so");
    }

    [Fact]
    public void An_untrained_output_can_be_previewed_but_its_cache_never_takes_every_label()
    {
        ITransformer model = Selecting.Fit(_data);
        Assert.ThrowsAny<Exception>(() => _ml.Data.Cache(model.Transform(_data)).Preview()).ToString().Should().Match("*cannot tell*");
        _data.LabelReads.Should().BeEmpty();
        model.Preview(_data, 500).RowView.Should().HaveCount(500);
        foreach (IEstimator<ITransformer> trainer in Unweighted.Append(Weighted))
        {
            var data = new TestView(Rows, Labels);
            trainer.Fit(_ml.Data.Cache(Selecting.Fit(data).Transform(data)));
            data.LabelReads.Should().HaveCount(Chosen);
        }
    }

    [Fact]
    public void A_cache_that_already_holds_every_row_gives_the_same_fit_from_the_chosen_labels()
    {
        Selecting.AppendCacheCheckpoint(_ml).Append(_ml.Transforms.NormalizeMeanVariance("Features")).Append(Weighted).Fit(_data).Transform(_data).Singles("Score")
            .Select(score => (double)score).ShouldBeNear(Select.Append(Weighted).Fit(new TestView(Rows, Labels)).Transform(_data).Singles("Score").Select(score => (double)score), 1e-4);
        _data.LabelReads.Should().HaveCount(Chosen);
    }

    [Fact]
    public void A_nested_step_gives_a_stock_trainer_the_model_that_a_flat_one_does()
    {
        foreach (string weight in new[] { "SelectionWeight", null })
        {
            var trainer = _ml.Regression.Trainers.FastTree(exampleWeightColumnName: weight, numberOfTrees: 5);
            Selecting.Append(trainer).Fit(_data).Transform(_data).Singles("Score")
                .Should().Equal(_ml.Transforms.NormalizeMinMax("Features").Append(Select).Append(trainer).Fit(_data).Transform(_data).Singles("Score"));
        }
    }

    [Fact]
    public void A_model_fitted_by_hand_on_the_selection_of_a_chain_is_never_evaluated_on_the_chosen_rows()
    {
        var prefix = _ml.Transforms.NormalizeMinMax("Features").Append(Select).Fit(_data);
        ITransformer model = prefix.Append(prefix.LastTransformer.Selection.Solve("Label").ToTransformer());
        ShouldScoreEveryRow(model, _data);
        Assert.ThrowsAny<Exception>(() => _ml.Regression.Evaluate(model.Transform(_data))).ToString().Should().Match("*cannot tell*leave the step out*");
    }

    [Fact]
    public void The_view_that_a_trainer_was_given_is_not_evaluated_on_the_chosen_rows()
    {
        foreach (IEstimator<ITransformer> trainer in new IEstimator<ITransformer>[] { Weighted, _ml.Regression.Trainers.LeastSquares(), _ml.Regression.Trainers.FastTree(numberOfTrees: 5) })
        {
            ITransformer prefix = Selecting.Fit(_data);
            IDataView prepared = prefix.Transform(_data);
            ITransformer predictor = trainer.Fit(prepared);
            Assert.ThrowsAny<Exception>(() => _ml.Regression.Evaluate(predictor.Transform(prepared))).ToString().Should().Match("*cannot tell*Transform anew*");
            predictor.Transform(prefix.Transform(_data)).Singles("Score").Should().HaveCount(Count);
        }
    }

    [Fact]
    public void A_callback_that_previews_the_step_on_its_pool_does_not_use_up_the_chosen_rows()
    {
        LeastSquaresSolution solution = null;
        IEstimator<ITransformer> previewed = new EstimatorChain<ITransformer>().Append(Select.WithOnFitDelegate(step => step.Preview(_data, 1)));
        var trainer = _ml.Regression.Trainers.LeastSquares(new LeastSquaresTrainer.Options { OnSolved = fit => solution = fit });
        ShouldScoreEveryRow(new EstimatorChain<ITransformer>().Append(previewed).Append(trainer).Fit(_data), _data);
        solution.LabelsUsed.Should().Be(Chosen);
    }

    [Fact]
    public void A_Fit_that_failed_its_schema_check_never_makes_a_later_model_drop_rows()
    {
        RowSelectingEstimator select = Select;
        Assert.ThrowsAny<ArgumentException>(() => select.Append(_ml.Regression.Trainers.LeastSquares("Misspelt")).Fit(_data));
        ShouldScoreEveryRow(select.Append(Weighted).Fit(_data), _data);
        _ml.Regression.Evaluate(select.Append(Weighted).Fit(_data).Transform(_data)).RSquared.Should().BeGreaterThan(0.2);
    }

    [Fact]
    public void An_unweighted_trainer_behind_a_cache_counts_as_a_trainer()
    {
        ITransformer model = Select.AppendCacheCheckpoint(_ml).Append(_ml.Transforms.NormalizeMinMax("Features")).Append(_ml.Regression.Trainers.Sdca(maximumNumberOfIterations: 20)).Fit(_data);
        _ml.Regression.Evaluate(model.Transform(_data)).RSquared.Should().BeGreaterThan(0.2);
    }

    private static void ShouldScoreEveryRow(ITransformer model, IDataView data) =>
        Enumerable.Range(0, 3).Select(_ => model.Transform(data).GetColumn<long>("Row").Count()).Should().Equal(Count, Count, Count);

    private void ShouldRefuseStockTrainers(Func<IDataView> view)
    {
        foreach (IEstimator<ITransformer> trainer in Unweighted.Where(trainer => trainer is not LeastSquaresTrainer))
        {
            Assert.ThrowsAny<Exception>(() => trainer.Fit(view())).ToString().Should().Match("*same chain*OnSelectedRows*");
        }
    }

    private sealed class Wrapper(IEstimator<ITransformer> inner, Func<IDataView, ITransformer> fit) : IEstimator<ITransformer>
    {
        public ITransformer Fit(IDataView input) => fit(input);

        public SchemaShape GetOutputSchema(SchemaShape inputSchema) => inner.GetOutputSchema(inputSchema);
    }

    private sealed class WrappedModel(ITransformer inner, bool hides = false) : ITransformer
    {
        public bool IsRowToRowMapper => inner.IsRowToRowMapper;

        public DataViewSchema GetOutputSchema(DataViewSchema inputSchema) => inner.GetOutputSchema(inputSchema);

        public IRowToRowMapper GetRowToRowMapper(DataViewSchema inputSchema) => inner.GetRowToRowMapper(inputSchema);

        public IDataView Transform(IDataView input) => hides ? new OpaqueView(input) : inner.Transform(input);

        public void Save(ModelSaveContext ctx) => inner.Save(ctx);
    }

    private sealed class OpaqueView(IDataView source) : IDataView
    {
        public bool CanShuffle => false;

        public DataViewSchema Schema => source.Schema;

        public long? GetRowCount() => source.GetRowCount();

        public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random rand = null) => source.GetRowCursor(columnsNeeded);

        public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random rand = null) => [GetRowCursor(columnsNeeded)];
    }

    // Nothing in its type says that it is a trainer.
    private sealed class OwnTrainer : IEstimator<ITransformer>
    {
        public int RowsSeen { get; private set; }

        public ITransformer Fit(IDataView input)
        {
            RowsSeen = Ml.Data.CreateEnumerable<Example>(input, reuseRowObject: true).Count();
            return new TransformerChain<ITransformer>();
        }

        public SchemaShape GetOutputSchema(SchemaShape inputSchema) => inputSchema;
    }

    private sealed class Example
    {
        public float[] Features { get; set; }

        public float Label { get; set; }
    }
}
