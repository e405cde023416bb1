using LabelEfficient.ML.Tests.Shards;
using LabelEfficient.ML.Tests.Storage;

namespace LabelEfficient.ML.Tests.Transforms;

/// <summary>The switch is the whole process's, so no other test may run beside these.</summary>
[CollectionDefinition(nameof(PlainWeightsTests), DisableParallelization = true)]
[Collection(nameof(PlainWeightsTests))]
public sealed class PlainWeightsTests : IDisposable
{
    private const string Switch = "LabelEfficient.ML.PlainWeights", Weight = "SelectionWeight";

    public PlainWeightsTests() => AppContext.SetSwitch(Switch, true);

    public void Dispose() => AppContext.SetSwitch(Switch, false);

    [Fact]
    public void A_stored_sharded_selection_gives_the_column_that_it_did_when_it_was_stored() =>
        Stored.Open<ShardedSelection>("sharded-complete.v1.bin").RowsOf(Stored.Pool, 4).Singles(Weight).Select(weight => (double)weight).ShouldBeNear(FixtureTests.Numbers["sharded.weights"], 1e-7);

    [Fact]
    public async Task Every_route_gives_the_plain_weights_and_our_trainer_the_same_figures()
    {
        TestView pool = Labelled(Synthetic.Gaussian(2000, 3));
        RowSelection selection = Choose(pool, Budget(100));
        float[] plain = [.. selection.Weights.Select(weight => (float)weight)];
        selection.Rows.Singles(Weight).Should().Equal(plain);
        selection.WithLabels(new Dictionary<long, double>()).Singles(Weight).Should().Equal(plain);
        Ml.Data.LoadRowSelection(pool, Saved(selection.Save)).Rows.Singles(Weight).Should().Equal(plain);
        Ml.Transforms.SelectRowsToLabel(Budget(100)).Fit(pool).Transform(pool).Singles(Weight).Should().Equal(plain);
        DistributedSelection spread = await LocalEngine.Open(pool).SelectRowsToLabelAsync(Budget(100));
        (await spread.GetRowsAsync([])).Singles(Weight).Should().Equal(spread.Weights.Select(weight => (float)weight));
        Ml.Regression.Trainers.LeastSquares(exampleWeightColumnName: Weight).Solve(selection.Rows).StandardErrors.ShouldBeNear(selection.Solve("Label").StandardErrors, 1e-5);
    }
}
