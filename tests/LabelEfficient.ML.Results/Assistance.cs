using MathNet.Numerics.Statistics;

namespace LabelEfficient.ML.Results;

/// <summary>What control variates save, and whether the certificate survives them.</summary>
internal static class Assistance
{
    private const int Seeds = 120;
    private const int HostileDraws = 30;
    private const int EstimateSeeds = 400;

    private static readonly FitOptions Assisted = new() { Assisted = true };

    public static string Guess()
    {
        var quality = PoolTable.Measure("Assisted", pool => (
            Plain: new Measurements(pool).Certificate(pool.UsualBudget, Seeds),
            Assisted: new Measurements(pool) { Fit = Assisted }.Certificate(pool.UsualBudget, Seeds)));
        var ratios = quality.ToDictionary(pool => pool.Key, pool => pool.Value.Assisted.MeanExcess / pool.Value.Plain.MeanExcess);
        string Holds(Func<(CertificateQuality Plain, CertificateQuality Assisted), double> share) => PoolTable.MedianAndRange(quality.Values.Select(share), "0%");
        double[] hostile = [.. PoolTable.Measure("Hostile", OnHostileLabels, PublicPool.DesignNames).Values.SelectMany(three => three)];
        double Mean(IEnumerable<string> names) => names.Select(name => ratios[name]).GeometricMean();
        return $"""
            ## What does the assisted fit save?

            {Seeds} draws of `Pivotal` at min(40d, n/3, 1,200) labels, each fitted both ways. As a geometric mean, assistance leaves **{Mean(PublicPool.Names):0.00}** of the
            excess ({ratios.Values.Min():0.00} to {ratios.Values.Max():0.00}). That is {Mean(PublicPool.TuningNames):0.00} on the ten pools that its settings were chosen on, and {Mean(PublicPool.Names.Except(PublicPool.TuningNames)):0.00} on the others.
            On the median pool its bound holds in {Holds(fits => fits.Assisted.BoundHolds)} of draws, and the plain one in {Holds(fits => fits.Plain.BoundHolds)}.

            Where the line misses only noise, nothing helps. On the
            [hostile labels](baselines.md#targets-on-hostile-labels) the ratio is {PoolTable.MedianAndRange(hostile, "0.00")}, over {HostileDraws} draws each.
            """;
    }

    public static string Estimates()
    {
        var flights = PublicPool.Load("flights");
        var (rows, delay) = flights.Without("dep_delay");
        var oracle = new Oracle(rows);
        int budget = Math.Min(1200, 40 * oracle.Rank);
        double plain = new Measurements(rows, flights.Labels, oracle).Certificate(budget, EstimateSeeds).MeanExcess;
        (string Name, double[] Values)[] estimates =
        [
            ("`dep_delay`", delay),
            ("The same, blank in every other row", [.. delay.Select((value, row) => row % 2 == 0 ? value : double.NaN)]),
            ("Noise", Synthetic.NoiseOn(Enumerable.Range(0, rows.Length), rows.Length, 1)),
        ];
        IEnumerable<string> lines = estimates.Select(estimate =>
        {
            var measurements = new Measurements(rows, flights.Labels, oracle) { Fit = new() { EstimateColumnNames = ["Estimate"] }, Estimate = estimate.Values };
            CertificateQuality quality = measurements.Certificate(budget, EstimateSeeds);
            return Markdown.Row(estimate.Name, $"{quality.MeanExcess / plain:0.00}", $"{quality.BoundHolds:0%}", $"{quality.Coverage:0%}");
        });
        return $"""
            ## What does an estimate save?

            The arrival delay of `flights`, with the departure delay taken out of the features. {EstimateSeeds} draws of {budget} labels.

            {Markdown.Header("Estimate", "Excess ÷ plain", "The bound holds", "Intervals cover")}
            {string.Join('\n', lines)}
            """;
    }

    private static double[] OnHostileLabels(PublicPool pool) => [.. Measurements.HostileLabels(pool.Oracle).Select(labels =>
        new Measurements(pool.Rows, labels, pool.Oracle) { Fit = Assisted }.CorrectedOverPlain(pool.UsualBudget, HostileDraws))];
}
