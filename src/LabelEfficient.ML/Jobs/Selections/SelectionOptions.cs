using System.Collections.ObjectModel;
using LabelEfficient.ML.Common;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>How many rows to choose, and how.</summary>
public sealed record SelectionOptions : PoolOptions
{
    internal const string DefaultWeightColumnName = "SelectionWeight";

    private readonly LabelBudget _budget = LabelBudget.Tight;
    private readonly SelectionMethod _method;
    private readonly string _weightColumnName = DefaultWeightColumnName;
    private readonly string? _sizeColumnName;
    private readonly ReadOnlyCollection<long> _labelledRows = ReadOnlyCollection<long>.Empty;

    /// <summary>The default is <see cref="LabelBudget.Tight"/>.</summary>
    public LabelBudget Budget { get => _budget; init => _budget = value ?? throw new ArgumentNullException(nameof(Budget)); }

    /// <summary>The default is <see cref="SelectionMethod.Pivotal"/>.</summary>
    public SelectionMethod Method { get => _method; init => _method = Check.Defined(value, nameof(Method)); }

    /// <summary>Fixes the draw, for any number of threads. If unset, the seed comes from the <see cref="MLContext"/>.</summary>
    public int? Seed { get; init; }

    /// <summary>The column to add, with each chosen row's weight, scaled to a mean near 1. The default is "SelectionWeight".</summary>
    public string WeightColumnName
    {
        get => _weightColumnName;
        init => _weightColumnName = Check.ColumnName(value, nameof(WeightColumnName));
    }

    /// <summary>
    /// For audits: a Single or Double column of amounts, such as book values, that the label's errors grow with. Rows are then chosen
    /// in proportion to their size, and the largest for sure. It takes a budget of rows or a fraction, and the default method.
    /// </summary>
    /// <remarks>
    /// A negative amount counts by its size, a blank (NaN) as an average row, and 0 keeps a small chance. Totals rest on this column in
    /// place of the features. A plan takes no notice of it.
    /// </remarks>
    public string? SizeColumnName
    {
        get => _sizeColumnName;
        init => _sizeColumnName = value is null ? null : Check.ColumnName(value, nameof(SizeColumnName));
    }

    /// <summary>
    /// Rows that already have labels, counting from 0. They join the selection and count toward its budget. Nothing is
    /// assumed of how they were picked, so each has weight 1, and the rest of the budget samples the other rows.
    /// </summary>
    public IReadOnlyCollection<long> LabelledRows
    {
        get => _labelledRows;
        init
        {
            ArgumentNullException.ThrowIfNull(value, nameof(LabelledRows));
            _labelledRows = Array.AsReadOnly(value.Distinct().Order().ToArray());
        }
    }

    internal static SelectionOptions Seeded(SelectionOptions? options, ContextLink context) =>
        (options ?? new()) with { Seed = options?.Seed ?? context.NextSeed() };

    internal static long[] CheckRows(long[] ascending, long poolSize, string name) =>
        ascending is [< 0, ..] || (ascending is [.., var last] && last >= poolSize)
        ? throw new ArgumentOutOfRangeException(name, Invariant(
            $"Row {(ascending[0] < 0 ? ascending[0] : ascending[^1])} is not in the pool, whose {poolSize:N0} rows count from 0."))
        : ascending;

    /// <summary>These options, with the settings of another operation's reading.</summary>
    internal SelectionOptions ReadingAs(PoolOptions other) => this with
    {
        Progress = other.Progress,
        CancellationToken = other.CancellationToken,
        Spool = other.Spool,
        SpoolFolder = other.SpoolFolder,
        SpoolLimits = other.SpoolLimits,
        Threads = other.Threads,
    };

    internal FactoredPool Factor(IDataView pool, PoolIdentity? identity = null)
    {
        ArgumentNullException.ThrowIfNull(pool);
        CheckWeightColumnIsFree(ColumnErrors.Names(pool.Schema));
        return FactoredPool.Of(DataViewRows.Spooled(pool, this) with { Identity = identity ?? new() });
    }

    /// <summary>The rows that the budget buys, or null if it is a target.</summary>
    internal long? RowsIn(Basis pool) => SizeColumnName is null ? Budget.RowsIn(pool, Method)
        : Method == SelectionMethod.Pivotal ? Budget.RowsBelowRankIn(pool.Count, "Choosing by size")
        : throw new ArgumentException($"SizeColumnName chooses rows in a way of its own, and not by {Method}. Leave Method unset.");

    internal HeldRows GivenRows(long poolSize) => HeldRows.FromGiven(CheckRows([.. _labelledRows], poolSize, nameof(LabelledRows)));

    internal void CheckWeightColumnIsFree(IEnumerable<string> columns)
    {
        if (columns.Contains(WeightColumnName))
        {
            throw ColumnErrors.Mismatch(
                $"The pool already has a column '{WeightColumnName}'. WeightColumnName names the column that selection adds, and "
                + $"does not weigh the pool: give it another name, or drop that column.");
        }
    }
}
