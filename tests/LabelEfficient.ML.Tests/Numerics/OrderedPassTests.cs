using LabelEfficient.ML.Numerics;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Numerics;

public class OrderedPassTests
{
    [Theory]
    [InlineData(1, -1)]
    [InlineData(2, -1)]
    [InlineData(8, -1)]
    [InlineData(8, 500)]
    public void Blocks_that_finish_out_of_turn_are_committed_in_order_up_to_the_first_failure(int threads, int failing)
    {
        int next = 0, workers = 0;
        var committed = new List<int>();
        int[] Create()
        {
            Interlocked.Increment(ref workers);
            return new int[1];
        }

        void Work(int[] block)
        {
            Thread.Sleep(block[0] % 50 == 0 ? 2 : 0);
            if (failing >= 0 && block[0] >= failing)
            {
                throw new InvalidDataException($"{block[0]}");
            }
        }

        var pass = new OrderedPass<int[]>(Create, block => (block[0] = next++) < 1000, Work, block => committed.Add(block[0]), new Cores(threads, default));

        (Record.Exception(pass.Run)?.Message).Should().Be(failing < 0 ? null : $"{failing}");
        committed.Should().Equal(Enumerable.Range(0, failing < 0 ? 1000 : failing));
        workers.Should().BeLessThanOrEqualTo(threads + 3);
    }

    [Fact]
    public void Leverage_read_ahead_gives_the_rows_ids_to_a_reader_that_asks_late()
    {
        var pool = new TestView(Synthetic.Rows(5000, 1, (random, _) => [random.Gauss()]));
        IDataView scored = Ml.Transforms.LeverageScores().Fit(pool).Transform(pool);
        using DataViewRowCursor cursor = scored.GetRowCursor([scored.Schema["Leverage"]]);
        Enumerable.Range(0, 3000).Count(_ => cursor.MoveNext()).Should().Be(3000);

        DataViewRowId id = default;
        cursor.GetIdGetter()(ref id);

        id.Should().Be(new DataViewRowId(2999, 0));
    }
}
