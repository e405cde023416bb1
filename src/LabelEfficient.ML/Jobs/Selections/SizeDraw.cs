using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;

namespace LabelEfficient.ML.Jobs;

/// <summary>A round of <see cref="SizeDesign"/>, in two passes that one machine and a cluster run alike.</summary>
internal static class SizeDraw
{
    public static Draw Run(SelectionOptions options, Basis pool, HeldRows held, Func<PoolPass, IEnumerable<PayloadReader>> run)
    {
        string name = options.SizeColumnName!;
        int wanted = held.RowsToAdd(options.RowsIn(pool)!.Value, pool.Count);
        if (wanted == 0 && held.Stages is [.., var last] && last.PoolSize < pool.Count)
        {
            throw held.NoneLeftForNewRows();
        }

        (long known, double sizes, double total) = (0, 0, 0);
        foreach (PayloadReader part in run(new SumPass { ColumnNames = [name] }))
        {
            (known, sizes, total) = (known + part.ReadInt64(), sizes + part.ReadDouble(), total + part.ReadDouble());
        }

        if (!(sizes > 0 && double.IsFinite(sizes)))
        {
            throw new InvalidOperationException(
                $"The size column '{name}' is {(sizes > 0 ? "too large to add up" : "0 or blank in every row")}. Name another, or none.");
        }

        SizeDesign design = held.Sizes?.Design ?? SizeDesign.For(sizes / known, pool.Count, Math.Max(1, wanted));
        var pass = new PriorityPass(design, (ulong)options.Seed!.Value, wanted + 1, held.Rows) { ColumnNames = [name] };
        ILookup<bool, (long Row, double Amount)> found = run(pass)
            .SelectMany(part => part.ReadList(() => (Row: part.ReadInt64(), Amount: part.ReadDouble())))
            .ToLookup(one => pass.Holds(one.Row));
        if (held.Sizes is { } then && !found[true].Select(one => one.Amount).SequenceEqual(then.Amounts))
        {
            throw new PoolChangedException($"The sizes in '{name}' have changed since the rows were chosen. Give them as they were; "
                + "or choose again, and pass the rows that have labels as SelectionOptions.LabelledRows.");
        }

        (long Row, double Amount)[] inLine = [.. found[false].OrderByDescending(pass.Priority)];
        (long Row, double Amount)[] chosen = [.. found[true].Concat(inLine.Take(wanted)).OrderBy(one => one.Row)];
        var round = new Stage(pool.Count, inLine.Length > wanted ? pass.Priority(inLine[wanted]) : 0, 0);
        Stage[] rounds = [.. held.Stages.Where(stage => stage.PoolSize < pool.Count), round];
        double[] weights = Array.ConvertAll(chosen, one => held.IsGiven(one.Row) ? 1 : 1 / design.Chance(one.Row, one.Amount, rounds));
        return new Draw(Array.ConvertAll(chosen, one => one.Row), weights, chosen.Length == pool.Count ? 0 : double.PositiveInfinity)
        {
            Stages = rounds,
            Earlier = held.AnyDrawn ? Array.ConvertAll(chosen, one => design.Chance(one.Row, one.Amount, held.Stages)) : null,
            Sizes = new(name, design, Array.ConvertAll(chosen, one => one.Amount), total),
        };
    }

    public abstract record SizePass(string Step) : PoolPass(Step, [])
    {
        public override int FormatVersion => 3;

        public override IRowSource Beside(DataViewRows rows) => EstimateColumns.Beside(rows, ColumnNames, role: NumberColumn.Size);

        protected void Visit(IRowSource part, long offset, Action<long, double> visit) => part.ScanInOrder(Step, block =>
        {
            for (int i = 0; i < block.Count; i++)
            {
                visit(offset + block.First + i, block.Extras[0][i]);
            }
        });
    }

    /// <summary>Counts the amounts that are not blank, and sums them without their signs and with.</summary>
    public sealed record SumPass() : SizePass("Adding up the sizes")
    {
        public override void Write(PayloadWriter writer)
        {
        }

        protected override void Measure(IRowSource part, long offset, PayloadWriter result)
        {
            (long known, double sizes, double total) = (0, 0, 0);
            Visit(part, offset, (_, amount) =>
            {
                if (!double.IsNaN(amount))
                {
                    (known, sizes, total) = (known + 1, sizes + Math.Abs(amount), total + amount);
                }
            });
            result.Write(known);
            result.Write(sizes);
            result.Write(total);
        }
    }

    /// <summary>Lists, with their amounts, the rows that are held and then those of highest priority among the others.</summary>
    public sealed record PriorityPass(SizeDesign Design, ulong Seed, int Most, long[] Held) : SizePass("Choosing rows")
    {
        private readonly SplitMix _random = new SplitMix(Seed).Fork(-3);

        public static PriorityPass Read(PayloadReader reader) =>
            new(reader.ReadSizeDesign(), reader.ReadUInt64(), reader.ReadInt32(), reader.ReadRows(long.MaxValue));

        public bool Holds(long row) => Array.BinarySearch(Held, row) >= 0;

        public double Priority((long Row, double Amount) one) => Design.Priority(one.Row, one.Amount, _random);

        public override void Write(PayloadWriter writer)
        {
            writer.Write(Design);
            writer.Write(Seed);
            writer.Write(Most);
            writer.Write(Held);
        }

        protected override void Measure(IRowSource part, long offset, PayloadWriter result)
        {
            var (held, highest) = (new List<(long Row, double Amount)>(), new PriorityQueue<(long Row, double Amount), double>());
            Visit(part, offset, (row, amount) =>
            {
                if (Holds(row))
                {
                    held.Add((row, amount));
                }
                else if (highest.Count < Most)
                {
                    highest.Enqueue((row, amount), Priority((row, amount)));
                }
                else
                {
                    highest.EnqueueDequeue((row, amount), Priority((row, amount)));
                }
            });
            result.WriteList([.. held, .. highest.UnorderedItems.Select(item => item.Element)], one =>
            {
                result.Write(one.Row);
                result.Write(one.Amount);
            });
        }
    }
}
