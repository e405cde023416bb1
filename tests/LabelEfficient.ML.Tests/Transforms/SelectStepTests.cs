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
    public void After_clustering_every_row_is_scored_and_a_trainer_is_refused()
    {
        ITransformer model = Select.Append(_ml.Clustering.Trainers.KMeans(numberOfClusters: 2)).Fit(_data);
        model.Transform(_data).GetColumn<uint>("PredictedLabel").Should().HaveCount(Count);
        ShouldRefuseTrainers(() => model.Transform(_data));
        _data.LabelReads.Should().BeEmpty();
    }

    [Fact]
    public void A_second_trainer_on_the_step_is_refused()
    {
        RowSelectingTransformer step = Select.Fit(_data);
        ITransformer first = Weighted.Fit(step.Transform(_data));
        ShouldRefuseTrainers(() => step.Transform(_data));
        first.Transform(step.Transform(_data)).Singles("Score").Should().HaveCount(Count);
        _data.LabelReads.Should().HaveCount(Chosen);
    }

    [Fact]
    public void A_second_trainer_outside_the_chain_of_the_first_is_refused_and_inside_it_is_served()
    {
        foreach (IEstimator<ITransformer> second in Unweighted)
        {
            var data = new TestView(Rows, Labels);
            Select.Append(Weighted).Append(second).Fit(data);
            IEstimator<ITransformer> first = Select.Append(Weighted);
            Assert.ThrowsAny<Exception>(() => first.Append(second).Fit(data)).ToString().Should().Match("*cannot tell*same chain*");
            data.LabelReads.Should().HaveCount(2 * Chosen);
        }
    }

    [Fact]
    public void A_cache_of_an_untrained_output_is_refused_though_the_output_can_be_previewed()
    {
        ITransformer model = Selecting.Fit(_data);
        Assert.ThrowsAny<Exception>(() => _ml.Data.Cache(model.Transform(_data)).Preview()).ToString().Should().Match("*no trainer read*cache*");
        ShouldRefuseTrainers(() => _ml.Data.Cache(model.Transform(_data)));
        _data.LabelReads.Should().BeEmpty();
        model.Preview(_data).RowView.Should().HaveCount(100);
        ShouldRefuseTrainers(() => model.Transform(_data));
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

    private void ShouldRefuseTrainers(Func<IDataView> view)
    {
        foreach (IEstimator<ITransformer> trainer in Unweighted)
        {
            Assert.ThrowsAny<Exception>(() => trainer.Fit(view())).ToString().Should().Match("*same chain*OnSelectedRows*");
        }

        Assert.ThrowsAny<ArgumentException>(() => Weighted.Fit(view())).Message.Should().Match("*'SelectionWeight'*one chain*");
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
