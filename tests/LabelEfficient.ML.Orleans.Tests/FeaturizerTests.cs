using Microsoft.Extensions.Hosting;
using static LabelEfficient.ML.Cluster.Tests.Lines;

namespace LabelEfficient.ML.Cluster.Tests;

public sealed class FeaturizerTests
{
    private readonly MLContext _ml = new(0);

    [Fact]
    public async Task Featurizers_fitted_on_each_shard_are_refused_and_one_that_is_saved_and_loaded_is_not()
    {
        IDataView north = Houses(1, "oak", "elm"), south = Houses(30, "elm", "oak");
        var scale = _ml.Transforms.NormalizeMeanVariance("Size").Append(_ml.Transforms.Concatenate("Features", "Size"));
        var encode = _ml.Transforms.Categorical.OneHotEncoding("Street").Append(_ml.Transforms.Concatenate("Features", "Size", "Street"));
        ITransformer shared = _ml.Transforms.NormalizeMeanVariance("Size").Append(encode).Fit(north);
        using var file = new MemoryStream();
        _ml.Model.Save(shared, north.Schema, file);
        ITransformer loaded = new MLContext().Model.Load(file, out _);
        ClusterShard[] Shards(string place, IDataView data, ITransformer ours) =>
        [
            new($"scaled/{place}", data) { Featurizer = scale.Fit(data) },
            new($"encoded/{place}", data) { Featurizer = encode.Fit(data) },
            new($"shared/{place}", data) { Featurizer = ours },
            new($"unknown/{place}", ours.Transform(data)),
        ];
        await using var cluster = new InProcessCluster();
        await cluster.AddAsync(Shards("north", north, shared));
        await cluster.AddAsync(Shards("south", south, loaded));

        await RefusedAsync(() => cluster.Open("scaled/north", "scaled/south").LeastSquaresAsync(), "*'scaled/north'*featurizers differ*Fit the featurizer once*");
        await RefusedAsync(() => cluster.Open("encoded/north", "encoded/south").SlopeAsync(), "*'encoded/south'*featurizers differ*");
        await RefusedAsync(() => cluster.Open("shared/north", "unknown/south").SlopeAsync(), "*only one has a featurizer*");
        (await cluster.Open("shared/north", "shared/south").LeastSquaresAsync()).RootMeanSquaredError.Should().BeApproximately(1, 0.1);
    }

    [Fact]
    public void A_bad_registration_is_refused_with_its_cause()
    {
        IDataView data = Houses(1, "oak");
        ITransformer nameless = _ml.Transforms.CustomMapping<House, Doubled>((house, doubled) => doubled.Twice = 2 * house.Size, contractName: null).Fit(data);
        static void Register(params ClusterShard[] shards) => new HostBuilder().UseOrleans(silo => silo.AddLabelEfficientShards(shards)).Build().Dispose();
        (Action Act, string Message)[] mistakes =
        [
            (() => Register(new ClusterShard("a", data) { Featurizer = nameless }), "*'a' cannot be saved*contract name*"),
            (() => Register(new ClusterShard("a", View(Rows(0), 1)) { Featurizer = _ml.Transforms.NormalizeMinMax("Size").Fit(data) }), "*'a' does not suit*Size*"),
            (() => Register(new("a", data), new("a", data)), "*'a' is named twice*"),
            (() => Register(new ClusterShard("a", data) { Version = " " }), "*version must be text*"),
            (() => Register(new ClusterShard("a", data) { Version = new('v', 201) }), "*1 to 200 characters*"),
            (() => Register(new ClusterShard(" ", data)), "*name is blank*"),
            (() => Register(new ClusterShard("a", null)), "*'a' is null*"),
            (() => Register([null]), "A shard is null*"),
        ];
        foreach (var (act, message) in mistakes)
        {
            act.Should().Throw<ArgumentException>().WithMessage(message);
        }

        ITransformer named = _ml.Transforms.CustomMapping<House, Doubled>((house, doubled) => doubled.Twice = 2 * house.Size, "Twice").Fit(data);
        FluentActions.Invoking(() => Register(new ClusterShard("a", data) { Featurizer = named })).Should().NotThrow();
    }

    // The noise in the label has a standard deviation of 1.
    private IDataView Houses(int spread, params string[] streets)
    {
        var random = new Random(spread);
        return _ml.Data.LoadFromEnumerable(Enumerable.Range(0, 1000)
            .Select(row => (Size: spread * random.Gauss(), Street: streets[row % streets.Length]))
            .Select(house => new House { Size = (float)house.Size, Street = house.Street, Label = (float)(house.Size + (house.Street == "oak" ? 20 : 0) + random.Gauss()) })
            .ToList());
    }

    private sealed class House
    {
        public float Size { get; set; }

        public string Street { get; set; }

        public float Label { get; set; }
    }

    private sealed class Doubled
    {
        public float Twice { get; set; }
    }
}
