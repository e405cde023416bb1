using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Sampling;

/// <summary>What a draw by size keeps of the column that it was drawn by.</summary>
/// <param name="ColumnName">Of the amounts.</param>
/// <param name="Design">Fixed by the first round.</param>
/// <param name="Amounts">Of the chosen rows, with their signs; NaN for a blank.</param>
/// <param name="Total">Of the amounts over the pool.</param>
internal sealed record Sizes(string ColumnName, SizeDesign Design, double[] Amounts, double Total);

/// <summary>
/// Chooses rows with chances in proportion to their size. A row's priority is its size over a uniform number that it keeps for ever,
/// and the rows of highest priority are chosen. With τ the next priority, a row counts as chosen with the chance size/τ. So shards
/// need only send their highest, and a later round takes the next in line.
/// </summary>
/// <remarks>Duffield, Lund and Thorup (2007), "Priority sampling for estimation of arbitrary subset sums".</remarks>
/// <param name="Mean">Of the amounts, without their signs.</param>
/// <param name="SureFrom">The size from which a row is taken whatever its priority.</param>
/// <param name="SureRows">How many rows the pool then had. Later ones get no such promise, as a round may have no room for them.</param>
internal sealed record SizeDesign(double Mean, double SureFrom, long SureRows)
{
    // The share of the chances that is spread evenly, since a row that is booked at nothing may be understated.
    private const double Even = 0.1;

    /// <summary>A row that holds one label's share of all the sizes is sure.</summary>
    public static SizeDesign For(double mean, long poolRows, int labels) => new(mean, mean * poolRows / labels, poolRows);

    /// <summary>A credit note counts by its size, and a blank as an average row.</summary>
    public double SizeOf(double amount) => double.IsNaN(amount) ? Mean : ((1 - Even) * Math.Abs(amount)) + (Even * Mean);

    public double Priority(long row, double amount, SplitMix random) =>
        IsSure(row, amount) ? double.PositiveInfinity : SizeOf(amount) / (1 - random.UniformAt(row));

    /// <summary>Over some rounds, each with its τ as its ε.</summary>
    public double Chance(long row, double amount, IEnumerable<Stage> rounds) => rounds.Where(round => row < round.PoolSize)
        .Select(round => IsSure(row, amount) ? 1 : Math.Min(1, SizeOf(amount) / round.Epsilon)).DefaultIfEmpty().Max();

    private bool IsSure(long row, double amount) => row < SureRows && SizeOf(amount) >= SureFrom;
}
