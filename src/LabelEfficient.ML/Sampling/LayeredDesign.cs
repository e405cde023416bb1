using LabelEfficient.ML.Numerics;

namespace LabelEfficient.ML.Sampling;

/// <summary>
/// A pivotal round whose leverage is not that of the rounds before, because the pool has grown or the ridge penalty has
/// changed. With f the probability that a row is chosen already and p the one that this round wants for it, a free row
/// is drawn with probability max(0, p - f)/(1 - f). Over all rounds it is then kept with probability max(f, p).
/// </summary>
internal sealed class LayeredDesign
{
    private const int RowsPerLabel = 16;
    private const int FewestRowsForTree = 4096;
    private const int MostRowsForTree = 1 << 17;

    private readonly SelectionMethod _method;
    private readonly HeldRows _held;
    private readonly WhitenedPool _pool;
    private readonly double[] _odds;
    private readonly double[] _earlier;
    private readonly bool[] _isHeld;
    private readonly Stage _stage;
    private readonly int _newRows;
    private readonly double _expectedExcess;

    private LayeredDesign(SelectionMethod method, IFeatureRows rows, Basis basis, LabelBudget budget, HeldRows held)
    {
        (_method, _held) = (method, held);
        long? total = budget.RowsIn(basis, method);
        RidgeLeverage? ridge = Designs.Determines(method) ? null : new RidgeLeverage(basis, rows.Cores);
        double penalty = ridge?.PenaltyFor(total!.Value / 2.0) ?? 0;
        _pool = new WhitenedPool(rows, ridge?.Whitener(penalty) ?? basis.Whitener, basis.Count);
        _odds = Odds(_pool);
        _earlier = EarlierProbabilities(rows, basis);
        _isHeld = new bool[_odds.Length];
        Array.ForEach(held.Rows, row => _isHeld[row] = true);

        // To meet a target for any labels, uniform sampling must assume that the row of highest leverage holds all the error.
        double scale = method == SelectionMethod.Uniform ? OddsHistogram.Of(_pool, HeldRows.FromGiven(held.Given)).Largest : 1;
        total ??= held.Rows.Length + (long)Math.Ceiling(Expected(Margin.EpsilonFor(budget.TargetIn(basis.Count, basis.Rank)) / scale));
        _newRows = held.RowsToAdd(total.Value, basis.Count);
        double epsilon = total == basis.Count ? 0
            : _newRows == 0 ? Unchanged()
            : Margin.Bisect(e => Expected(e) >= _newRows, double.PositiveInfinity);
        _stage = _newRows == 0 && total < basis.Count ? held.Stages[^1] : new Stage(basis.Count, epsilon, penalty);
        _expectedExcess = ridge is not null ? double.PositiveInfinity : Margin.ExcessAt(epsilon * scale);
    }

    public static Sampler Prepare(
        SelectionMethod method, IFeatureRows rows, Basis basis, LabelBudget budget, HeldRows held, SplitMix random)
    {
        var design = new LayeredDesign(method, rows, basis, budget, held);
        MassTree tree = design.LearnTree(random);
        return draws => design.Draw(tree, draws);
    }

    private double Unchanged() => _held.Stages[^1].PoolSize == _pool.Count ? _held.Stages[^1].Epsilon : throw _held.NoneLeftForNewRows();

    private double[] Odds(WhitenedPool pool)
    {
        double[] odds = pool.AllLeverage(Designs.Determines(_method) ? "Extending over a grown pool" : $"{_method}");
        foreach (ref double value in odds.AsSpan())
        {
            value = _method == SelectionMethod.Uniform ? 1 : OddsHistogram.Odds(value);
        }

        return odds;
    }

    // Leverage does not depend on the basis, so an earlier round's follows from the rows that the pool then had.
    private double[] EarlierProbabilities(IFeatureRows rows, Basis basis)
    {
        var earlier = new double[_odds.Length];
        foreach (Stage stage in _held.Stages)
        {
            var prefix = new ScaledRows(rows, (block, i) => block.First + i < stage.PoolSize ? 1 : 0);
            Basis then = stage.PoolSize == basis.Count ? basis : Factorizer.FactorPool(prefix);
            LinearMap whitener = stage.Penalty == 0 ? then.Whitener : new RidgeLeverage(then, rows.Cores).Whitener(stage.Penalty);
            double[] odds = whitener == _pool.Whitener ? _odds : Odds(new WhitenedPool(rows, whitener, basis.Count));
            for (int row = 0; row < stage.PoolSize; row++)
            {
                earlier[row] = Math.Max(earlier[row], odds[row] / (odds[row] + stage.Epsilon));
            }
        }

        return earlier;
    }

    private double Chance(long row, double epsilon)
    {
        double wanted = _odds[row] / (_odds[row] + epsilon), earlier = _earlier[row];
        return _isHeld[row] ? 0 : epsilon == 0 ? 1 : wanted > earlier ? (wanted - earlier) / (1 - earlier) : 0;
    }

    private double Expected(double epsilon)
    {
        _pool.Cores.ThrowIfCancelled();
        double sum = 0;
        for (int row = 0; row < _odds.Length; row++)
        {
            sum += Chance(row, epsilon);
        }

        return sum;
    }

    private MassTree LearnTree(SplitMix random)
    {
        double size = Math.Min(Math.Clamp((double)RowsPerLabel * _newRows, FewestRowsForTree, MostRowsForTree), _pool.BatchRows);
        double Sampled(long row) => Math.Min(1, size * Chance(row, _stage.Epsilon) / _newRows);
        bool competes = _method != SelectionMethod.Uniform && _newRows > 0;
        IEnumerable<long> candidates = Enumerable.Range(0, competes ? _odds.Length : 0).Select(row => (long)row);
        long[] subsample = [.. candidates.Where(row => random.UniformAt(row) < Sampled(row))];
        Matrix rows = _pool.Gather(subsample);
        return MassTreeLearner.Learn(
            [.. subsample.Select((_, i) => rows.PaddedRow(i).ToArray())],
            Array.ConvertAll(subsample, row => 1 / Sampled(row)),
            Array.ConvertAll(subsample, row => Chance(row, _stage.Epsilon)),
            _pool.Rank,
            _pool.Cores);
    }

    private Draw Draw(MassTree tree, SplitMix random)
    {
        var contest = new PivotalContest(tree.Leaves);
        var router = new TreeRouter(tree, _pool.Whitener, _pool.Cores);
        _pool.Rows.Scan("Choosing rows", capacity => new Offers(capacity), Route, (_, offers) => contest.Offer(offers, random));
        long[] rows = [.. _held.Rows.Concat(contest.Close(random).Settle(tree, random).Select(chosen => chosen.Row)).Order()];
        double Kept(long row) => _newRows == 0 ? _earlier[row] : Math.Max(_earlier[row], _odds[row] / (_odds[row] + _stage.Epsilon));
        return new Draw(rows, Array.ConvertAll(rows, row => _held.IsGiven(row) ? 1 : 1 / Kept(row)), _expectedExcess)
        {
            Epsilon = _stage.Epsilon,
            Stages = [.. _held.Stages.Where(stage => (stage.PoolSize, stage.Penalty) != (_stage.PoolSize, _stage.Penalty)), _stage],
            Earlier = _held.AnyDrawn ? Array.ConvertAll(rows, row => _earlier[row]) : null,
        };

        void Route(RowBlock block, Offers offers)
        {
            (offers.First, offers.Count) = (block.First, _newRows > 0 ? block.Count : 0);
            router.Route(block, offers.Leaves);
            for (int i = 0; i < offers.Count; i++)
            {
                offers.Masses[i] = Chance(block.First + i, _stage.Epsilon);
            }
        }
    }
}
