using System.Collections.Concurrent;
using System.Globalization;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Data;

public sealed class ParallelCursorTests
{
    private const int Count = 20_000;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_text_file_or_its_cache_gives_the_same_bits_through_several_cursors(bool cached)
    {
        using var folder = new ScratchFolder();
        File.WriteAllLines(folder["pool.csv"], Synthetic.HeavyTailed(Count, 2).Select((row, i) => string.Create(CultureInfo.InvariantCulture, $"{row[0]},{row[1]},c{i * 7 % 40}")));
        IDataView text = Ml.Data.LoadFromTextFile(folder["pool.csv"], [new("X", DataKind.Single, 0), new("Label", DataKind.Single, 1), new("Kind", DataKind.String, 2)], ',');
        IDataView pool = Ml.Transforms.Categorical.OneHotEncoding("Kind").Append(Ml.Transforms.Concatenate("Features", "X", "Kind"))
            .Fit(text).Transform(cached ? Ml.Data.Cache(text) : text);
        double[] Run(int cores)
        {
            RowSelection selection = Choose(pool, Budget(400) with { Threads = cores });
            return [.. selection.RowIndices, .. selection.Weights, .. selection.Solve("Label").Weights];
        }

        Run(8).Should().Equal(Run(1));
    }

    [Fact]
    public void The_rows_are_featurized_on_several_threads()
    {
        var threads = new ConcurrentDictionary<Thread, bool>();
        Ml.Transforms.LeverageScores(new LeverageScoresEstimator.Options { Threads = 8 }).Fit(Mapped(_ => threads[Thread.CurrentThread] = true));
        threads.Should().HaveCount(4);
    }

    [Fact]
    public void A_row_of_the_wrong_length_is_named()
    {
        Assert.Throws<InvalidOperationException>(() => Choose(Mapped(row => row != 12_345), Budget(50) with { Threads = 8 })).Message.Should().StartWith("Row 12345 ");
    }

    [Fact]
    public void A_failure_arrives_as_itself_once_every_reader_has_ended()
    {
        var readers = new ConcurrentDictionary<Thread, bool>();
        IDataView pool = Mapped(row => readers[Thread.CurrentThread] = row != 9000 ? true : throw new IOException("The disk went away."));
        Assert.Throws<IOException>(() => Choose(pool, Budget(50) with { Threads = 8 })).Message.Should().Be("The disk went away.");
        readers.Keys.Should().OnlyContain(thread => thread.Join(TimeSpan.FromMinutes(1)));
    }

    /// <summary>A cached pool whose features are computed by whoever reads it; a row that is not whole lacks a slot.</summary>
    private static IDataView Mapped(Func<long, bool> isWhole)
    {
        IDataView cached = Ml.Data.Cache(new TestView(Synthetic.Gaussian(Count, 1)), "Row");
        return Ml.Transforms.CustomMapping<Input, Output>((input, output) => output.Features = isWhole(input.Row) ? [input.Row % 7, input.Row % 11] : [0], null)
            .Fit(cached).Transform(cached);
    }

    private sealed class Input
    {
        public long Row { get; set; }
    }

    private sealed class Output
    {
        [VectorType(2)]
        public float[] Features { get; set; }
    }
}
