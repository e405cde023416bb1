namespace LabelEfficient.ML.Results;

/// <summary>Whether what the library says of its own accuracy comes true.</summary>
internal static class Promises
{
    private const int Draws = 400;
    private const int Seeds = 300;
    private const int RatioSeeds = 2000;
    private const int Runs = 100;

    public static string Targets()
    {
        double[] targets = [0.1, 0.02, 0.005];
        string table = PoolTable.Of([.. targets.Select(target => $"ε = {target}")], pool =>
        {
            double[][] labelSets = [pool.Labels, .. Measurements.HostileLabels(pool.Oracle)];
            return targets.Select(target => string.Join(" / ", labelSets.Select(labels =>
                $"{new Measurements(pool.Rows, labels, pool.Oracle).MeanExcess(LabelBudget.ExcessLoss(target), Draws) / target:0.00}")));
        });
        return $"""
            ## Targets, on hostile labels

            Mean excess ÷ ε over {Draws} draws of `Pivotal` with `ExcessLoss(ε)`. A cell gives it for the real labels, and then for
            pure noise on the 5% of rows with the lowest leverage, on the 5% with the highest, and on the highest 2d alone.

            {table}
            """;
    }

    public static string Certificates()
    {
        int[] multiples = [30, 50, 200];
        string table = PoolTable.Of([.. multiples.Select(multiple => $"{multiple}d labels"), "Intervals cover at 50d", "The worst coefficient"], pool =>
        {
            CertificateQuality[] qualities = [.. multiples.Select(multiple => new Measurements(pool).Certificate(multiple * pool.Rank, Seeds))];
            return [.. qualities.Select(quality => $"{quality.BoundHolds:0.0%}, {quality.EstimateOverTruth:0.00}"), $"{qualities[1].Coverage:0.0%}", $"{qualities[1].WorstCoverage:0.0%}"];
        });
        return $"""
            ## The certificate

            Over {Seeds} seeds: how often the 95% bound held, and the mean estimate ÷ the mean true excess. Then how often the 95%
            intervals covered the all-labels coefficients.

            {table}
            """;
    }

    public static string Rounds()
    {
        string table = PoolTable.Of(["Extended ÷ at once", "Runs within 2%", "Their mean labels", "Their mean excess"], pool =>
        {
            var measurements = new Measurements(pool);
            double[] extended = measurements.ExcessAfterExtending(200, 500, RatioSeeds), atOnce = measurements.ExcessAtOnce(500, RatioSeeds);
            double ratio = extended.Average() / atOnce.Average();
            double error = double.Hypot(extended.StandardErrorOfMean(), ratio * atOnce.StandardErrorOfMean()) / atOnce.Average();
            StoppingQuality stopping = measurements.Stopping(0.02, Runs);
            return [$"{ratio:0.00} ± {error:0.00}", $"{stopping.WithinTarget:0%}", $"{stopping.MeanLabels:N0}", $"{stopping.MeanExcess:0.00%}"];
        });
        return $"""
            ## More rounds, and stopping

            The mean excess of 200 labels extended to 500, against 500 at once, over {RatioSeeds:N0} seeds each and with its standard
            error. Then {Runs} runs of `LabellingRun` with a target of 2%.

            {table}
            """;
    }
}
