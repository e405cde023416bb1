using System.Collections.Concurrent;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Transforms;

/// <summary>Labels that are made after the choice, by a function or by a step.</summary>
public class MadeLabelTests
{
    private static readonly double[][] Rows = Synthetic.Gaussian(1000, 3);
    private static readonly double[] Labels = Synthetic.Labels(Rows);

    private readonly MLContext _ml = Ml;
    private readonly TestView _pool = new(Rows);
    private readonly ConcurrentQueue<long> _paid = new();
    private readonly ConcurrentQueue<string> _logged = new();

    public MadeLabelTests() => _ml.Log += (_, line) => _logged.Enqueue(line.RawMessage);

    private IEstimator<ITransformer> Pay => _ml.Transforms.CustomMapping<Keyed, Labelled>(
        (row, output) =>
        {
            _paid.Enqueue(row.Row);
            output.Label = (float)Labels[row.Row];
        },
        null);

    private IEstimator<ITransformer> Sdca => _ml.Regression.Trainers.Sdca(exampleWeightColumnName: "SelectionWeight", maximumNumberOfIterations: 5);

    private IEnumerable<string> Repeats => _logged.Where(line => line.Contains("more than once", StringComparison.Ordinal));

    [Fact]
    public void A_member_that_would_never_be_filled_is_refused_by_name()
    {
        Refusal<PrivateSetter>().Should().Match("*PrivateSetter.Row has no public setter*Give it a class*");
        Refusal<InheritsPrivateSetter>().Should().Match("*.Row has no public setter*");
        Refusal<GetterOnly>().Should().Match("*GetterOnly.Row has no public setter*");
        Refusal<Excluded>().Should().Match("*Excluded.Row is marked [NoColumn]*");
        Refusal<Hidden>().Should().Match("*Hidden has no public member*");
    }

    [Fact]
    public void Each_call_gets_a_row_of_its_own_with_vectors_of_its_own()
    {
        var kept = new List<Whole>();
        double Keep(Whole row)
        {
            kept.Add(row);
            return row.Price;
        }

        _ml.Transforms.CopyColumns("Buffer", "Features").Append(_ml.Regression.Trainers.LabelEfficient<Whole>(Keep, new() { Selection = Budget(100) })).Fit(_pool);
        kept.Select(row => row.Row).Should().Equal(Choose(_pool, Budget(100)).RowIndices);
        kept.Should().OnlyContain(row => row.Features[1] == (float)Rows[row.Row][1]);
        kept.Select(row => row.Buffer.GetItemOrDefault(1)).Should().Equal(kept.Select(row => row.Features[1]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_label_made_before_a_trainer_of_many_passes_is_warned_of_and_the_remedy_pays_once(bool wrapped)
    {
        IEstimator<ITransformer> Selected(IEstimator<ITransformer> rest) =>
            wrapped ? rest.OnSelectedRows(_ml, Budget(100)) : _ml.Transforms.SelectRowsToLabel(Budget(100)).Append(rest);

        Selected(Pay.AppendCacheCheckpoint(_ml).Append(Sdca)).Fit(_pool);
        _paid.Should().HaveCount(100).And.OnlyHaveUniqueItems();
        Selected(Sdca).Fit(new TestView(Rows, Labels));
        Repeats.Should().BeEmpty();

        Selected(Pay.Append(Sdca)).Fit(_pool);
        Repeats.Should().ContainSingle().Which.Should().Match("*pays for every label again*AppendCacheCheckpoint*");
    }

    [Fact]
    public void A_bare_trainer_is_not_warned_of_whatever_its_label_is_called()
    {
        _ml.Regression.Trainers.Sdca("Estimate", maximumNumberOfIterations: 5).OnSelectedRows(_ml, Budget(100)).Fit(new TestView(Rows) { Estimates = Labels });
        Repeats.Should().BeEmpty();
    }

    [Fact]
    public void A_label_transform_that_reads_its_label_to_be_fitted_is_warned_of()
    {
        LeastSquaresSolution Solve(IEstimator<ITransformer> transform) =>
            _ml.Regression.Trainers.LabelEfficient(new LabelEfficientTrainer.Options { Selection = Budget(100), LabelTransform = transform }).Solve(_pool);

        Solve(Pay.Append(_ml.Transforms.NormalizeMinMax("Scaled", "Features"))).Warnings.Should().BeEmpty();
        _paid.Should().HaveCount(100);
        FitWarning warning = Solve(Pay.Append(_ml.Transforms.NormalizeMinMax("Label"))).WarningDetails.Should().ContainSingle().Subject;
        warning.Kind.Should().Be(FitWarningKind.WastedLabels);
        warning.Message.Should().Match("'Label' is computed more than once*normalizer*leave that step out*");
    }

    private string Refusal<TRow>()
        where TRow : class, new() =>
        Assert.Throws<ArgumentException>(() => _ml.Regression.Trainers.LabelEfficient<TRow>(_ => 0, new())).Message;

    private sealed class Keyed
    {
        public long Row { get; set; }
    }

    private sealed class Labelled
    {
        public float Label { get; set; }
    }

    private sealed class Whole
    {
        public long Row { get; init; }

        public float[] Features { get; set; }

        public VBuffer<float> Buffer { get; set; }

        public double Price => Labels[Row];
    }

    private class PrivateSetter
    {
        public long Row { get; private set; }
    }

    private sealed class InheritsPrivateSetter : PrivateSetter;

    private sealed class GetterOnly
    {
        public long Row { get; }
    }

    private sealed class Excluded
    {
        [NoColumn]
        public long Row { get; set; }
    }

    private sealed class Hidden
    {
        internal long Row { get; set; }
    }
}
