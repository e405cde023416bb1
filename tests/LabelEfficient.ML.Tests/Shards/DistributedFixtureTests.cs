using LabelEfficient.ML.Tests.Storage;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Shards;

/// <summary>Files that a released version wrote. Never regenerate one: a new format version adds a file.</summary>
public class DistributedFixtureTests
{
    private static readonly string[] Kinds = ["summary", "odds", "profile", "contest", "features", "labels", "columns", "least-squares"];

    private static TestView[] Shards => [new(Stored.Rows[..100], Stored.Labels[..100]), new(Stored.Rows[100..], Stored.Labels[100..])];

    public static TheoryData<string> Requests => [.. Kinds];

    [Fact]
    public async Task The_distributed_selection_opens_fits_and_extends()
    {
        DistributedSelection selection = await Open(Stored.Bytes("distributed-selection.v1.bin"));
        (selection.RowIndices.Count, selection.NewRowIndices.Count, selection.RowIndices[0], selection.Weights[0]).Should().Be((50, 20, 0, 1));
        (await selection.GetRowsAsync(["Row"])).GetColumn<long>("Row").Should().Equal(selection.RowIndices.Select(row => row < 100 ? row : row - 100));
        (await selection.SolveAsync("Label")).Weights
            .ShouldBeNear(Oracle.Fit(Stored.Rows.At(selection.RowIndices), Stored.Labels.At(selection.RowIndices), [.. selection.Weights]).Weights, 1e-9);
        (await selection.ExtendAsync(LabelBudget.Rows(80))).RowIndices.Should().HaveCount(80).And.Contain(selection.RowIndices);
    }

    [Theory]
    [MemberData(nameof(Requests))]
    public async Task Each_kind_of_request_opens_and_reads_only_the_labels_that_it_is_for(string kind)
    {
        byte[] stored = Stored.Bytes($"request-{kind}.v1.bin");
        ShardRequest request = ShardRequest.Load(new MemoryStream(stored));
        Saved(request.Save).ToArray().Should().Equal(stored);

        TestView shard = Shards[1];
        request.Process(shard, 1);
        IEnumerable<long> chosen = (await Open(Stored.Bytes("distributed-selection.v1.bin"))).RowIndices.Where(row => row >= 100).Select(row => row - 100);
        shard.Passes.Should().BePositive();
        shard.LabelReads.Should().Equal(kind == "labels" ? chosen : kind == "least-squares" ? Enumerable.Range(0, 200).Select(row => (long)row) : []);
    }

    [Theory]
    [InlineData("estimates")]
    [InlineData("outside-pass")]
    [InlineData("triangle-pass")]
    [InlineData("estimate-pass")]
    [InlineData("guess-pass")]
    [InlineData("group-pass")]
    [InlineData("pool-pass", 3)]
    [InlineData("score-pass", 3)]
    [InlineData("size-pass", 3)]
    [InlineData("priority-pass", 3)]
    public void A_request_of_a_later_version_opens_and_reads_no_label(string kind, int version = 2)
    {
        byte[] stored = Stored.Bytes($"request-{kind}.v{version}.bin");
        ShardRequest request = ShardRequest.Load(new MemoryStream(stored));
        Saved(request.Save).ToArray().Should().Equal(stored);

        TestView shard = new(Stored.Rows[100..], Stored.Labels[100..]) { Estimates = [.. Enumerable.Range(100, 200).Select(i => (double)(i * 91 % 17))] };
        request.Process(shard, 1);
        shard.Passes.Should().BePositive();
        shard.LabelReads.Should().BeEmpty();
    }

    [Fact]
    public async Task Damaged_newer_and_foreign_files_are_refused()
    {
        byte[] sound = Stored.Bytes("distributed-selection.v1.bin");
        (byte[] Bytes, string Message)[] files =
        [
            (sound[..^40], "*truncated*"),
            ([.. sound[..100], (byte)(sound[100] ^ 4), .. sound[101..]], "*checksum*"),
            ([.. sound[..8], 2, .. sound[9..]], "*version 2, which is newer*"),
            (Stored.Bytes("selection.v1.bin"), "This is a row selection, not a distributed selection*"),
            (Stored.Bytes("request-odds.v1.bin"), "This is a shard request*"),
        ];
        foreach (var (bytes, message) in files)
        {
            await bytes.Awaiting(Open).Should().ThrowAsync<InvalidDataException>().WithMessage(message);
        }
    }

    private static Task<DistributedSelection> Open(byte[] bytes) => LocalEngine.Open(Shards).LoadSelectionAsync(new MemoryStream(bytes));
}
