using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Models;

/// <summary>Some rows of the pool, and what is known of them without a label.</summary>
/// <param name="width">Of a row.</param>
internal sealed class Group(int width)
{
    public long Rows { get; set; }

    /// <summary>The sum of the shifted rows.</summary>
    public double[] Features { get; } = new double[Matrix.Pad(width)];

    /// <summary>The sum of the part of the scores that is no line in the features, such as an estimate's.</summary>
    public double Estimated { get; set; }

    /// <summary>Indices among the chosen rows.</summary>
    public List<long> Chosen { get; } = [];

    /// <summary>The rows that a basis with an intercept was made from.</summary>
    public static Group Of(Basis basis, long rows)
    {
        var pool = new Group(basis.Layout.Width) { Rows = rows };
        Vectors.AddScaled(pool.Features.AsSpan(0, basis.Layout.Width), rows, basis.Scales.Means);
        pool.Features[0] = rows;
        return pool;
    }
}

/// <summary>Sums the rows of each group, and their estimates.</summary>
/// <param name="Column">The categories; null to sum the whole pool as one.</param>
/// <param name="Width">Of a row.</param>
/// <param name="Estimates">For each: how it is read, the fit of its gaps over the pool, and its control-variate coefficient β.</param>
/// <param name="Chosen">Ascending rows.</param>
/// <param name="LeftOut">Ascending rows that belong to no group.</param>
internal record GroupPass(
    GroupColumn? Column, int Width, (EstimateRule Rule, double[] Line, double Beta)[] Estimates, long[] Chosen, long[] LeftOut)
    : PoolPass("Summing the groups", LeftOut)
{
    public override GroupColumn? Groups => Column;

    public override int FormatVersion => Column is null ? 3 : base.FormatVersion;

    public static GroupPass Read(PayloadReader reader, int count)
    {
        var (column, width) = (reader.ReadString() is { Length: > 0 } name ? new GroupColumn(name) : null, reader.ReadInt32());
        reader.Require(width is > 0 and <= RowLayout.MostFeatures + 1);
        int padded = Matrix.Pad(width);
        var estimates = reader.ReadList(() => (EstimateRule.Read(reader, width), reader.ReadDoubles(padded), reader.ReadFinite()));
        reader.Require(estimates.Length == count);
        return new(column, width, estimates, reader.ReadRows(long.MaxValue), reader.ReadRows(long.MaxValue));
    }

    /// <summary>In the order of their names. Null if they are too many.</summary>
    public SortedDictionary<string, Group>? Run(IFitPool pool)
    {
        var groups = new SortedDictionary<string, Group>(StringComparer.Ordinal);
        foreach (PayloadReader part in pool.Run(this))
        {
            for (int left = part.ReadInt32(); left > 0; left--)
            {
                string name = part.ReadString();
                Group group = groups[name] = groups.GetValueOrDefault(name) ?? new(Width);
                (group.Rows, group.Estimated) = (group.Rows + part.ReadInt64(), group.Estimated + part.ReadDouble());
                Vectors.AddScaled(group.Features, 1, part.ReadDoubles(group.Features.Length));
                group.Chosen.AddRange(part.ReadRows(Chosen.Length));
            }
        }

        return groups.Count > GroupColumn.MostGroups ? null : groups;
    }

    public override void Write(PayloadWriter writer)
    {
        writer.Write(Column?.Name ?? "");
        writer.Write(Width);
        writer.WriteList(Estimates, estimate =>
        {
            estimate.Rule.Write(writer);
            writer.Write(estimate.Line);
            writer.Write(estimate.Beta);
        });
        writer.Write(Chosen);
        writer.Write(LeftOut);
    }

    protected override void Measure(IRowSource part, long offset, PayloadWriter result)
    {
        var groups = new Dictionary<int, Group>();
        part.Scan(Step, capacity => new double[capacity], Estimate, (block, estimated) =>
        {
            for (int i = 0; i < block.Count; i++)
            {
                long row = offset + block.First + i;
                if ((Column is null ? 1 : block.Extras[^1][i]) is var number and > 0 && Array.BinarySearch(LeftOut, row) < 0)
                {
                    Add(groups[(int)number] = groups.GetValueOrDefault((int)number) ?? new(Width), block, i, row, estimated[i]);
                }
            }
        });
        Dictionary<int, string> names = Column?.Names ?? new() { [1] = "" };
        result.WriteList([.. groups.OrderBy(group => names[group.Key], StringComparer.Ordinal)], group =>
        {
            result.Write(names[group.Key]);
            result.Write(group.Value.Rows);
            result.Write(group.Value.Estimated);
            result.Write(group.Value.Features);
            result.Write(group.Value.Chosen.ToArray());
        });
    }

    /// <summary>What each row adds to <see cref="Group.Estimated"/>. It runs on any thread.</summary>
    protected virtual void Estimate(RowBlock block, double[] estimated)
    {
        Array.Clear(estimated);
        for (int k = 0; k < Estimates.Length; k++)
        {
            for (int i = 0; i < block.Count; i++)
            {
                double gap = Estimates[k].Rule.Gap(block.Extras[k][i], block, i);
                estimated[i] += double.IsNaN(gap) ? 0 : Estimates[k].Beta * (gap - block.Dot(i, Estimates[k].Line));
            }
        }
    }

    private void Add(Group group, RowBlock block, int i, long row, double estimated)
    {
        (group.Rows, group.Estimated) = (group.Rows + 1, group.Estimated + estimated);
        block.AddRowTo(group.Features, i, 1);

        if (Array.BinarySearch(Chosen, row) is var slot and >= 0)
        {
            group.Chosen.Add(slot);
        }
    }
}
