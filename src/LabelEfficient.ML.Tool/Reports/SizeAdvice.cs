using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Reports;

/// <summary>Points to --size where a few rows hold much of an estimate's sum, since any other choice would miss most of them.</summary>
internal static class SizeAdvice
{
    private const double Few = 0.01, Much = 0.1;

    public static void Say(Pool pool, Work work)
    {
        int few = (int)Math.Ceiling(Few * pool.RowCount);
        foreach ((ColumnReader estimate, string name) in pool.Estimates.Zip(pool.EstimateColumnNames))
        {
            var largest = new PriorityQueue<double, double>();
            (double total, bool areShares) = (0, true);
            foreach (double size in pool.Features().GetColumn<double>(name).Where(double.IsFinite).Select(Math.Abs))
            {
                work.Cancellation.ThrowIfCancellationRequested();
                (total, areShares) = (total + size, areShares && size <= 1);
                largest.Enqueue(size, size);
                _ = largest.Count > few ? largest.Dequeue() : 0;
            }

            double share = largest.UnorderedItems.Sum(item => item.Element) / total;
            if (!areShares && share * Few > Much * few / pool.RowCount)
            {
                work.Note($"{share:0%} of {CellText.Quote(estimate.Column.Name)} is in its largest {Printable.Count(few, "row")}. "
                    + "If you want a total, and larger rows can be further off, its range will be far narrower if you choose again with "
                    + $"{OptionText.Of("--size", [estimate.Column.Name])}.");
            }
        }
    }
}
