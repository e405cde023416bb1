using LabelEfficient.ML.Sampling;

namespace LabelEfficient.ML.Statistics;

/// <summary>
/// The weights of a draw when only some of its rows have labels. Rows that were asked for together are taken to be
/// answered at one rate, so a later round that is half done does not pass for a gap in all of them.
/// </summary>
/// <remarks>
/// The weighting-class adjustment of Little and Rubin (2002), "Statistical Analysis with Missing Data", with rounds as the classes.
/// </remarks>
internal static class AnswerRates
{
    /// <summary>The round that asked for a row: none, as it was labelled beforehand; an earlier one; or the latest.</summary>
    public const int Given = 0, Earlier = 1, Latest = 2;

    // Rows that were sure to be chosen are a class of their own, so a blank among the others leaves their weight at 1.
    private const int Sure = 3;

    /// <summary>The inverse of each row's probability of being chosen and answered; 0 for a row that is left out.</summary>
    /// <param name="draw">The chosen rows.</param>
    /// <param name="rounds">The round that asked for each row.</param>
    /// <param name="labels">NaN where there is none.</param>
    /// <param name="leftOut">Ascending rows of the pool that the fit is not for.</param>
    public static double[] Weights(Draw draw, int[] rounds, double[] labels, long[] leftOut)
    {
        bool[] counts = Array.ConvertAll(draw.Rows, row => Array.BinarySearch(leftOut, row) < 0);
        double[] asked = new double[Sure + 1], answered = new double[Sure + 1];
        bool leftAnyToChance = draw.Weights.Any(weight => weight != 1);
        rounds = [.. rounds.Select((round, i) => round != Given && draw.Weights[i] == 1 && leftAnyToChance ? Sure : round)];
        for (int i = 0; i < labels.Length; i++)
        {
            asked[rounds[i]] += counts[i] ? 1 : 0;
            answered[rounds[i]] += counts[i] && !double.IsNaN(labels[i]) ? 1 : 0;
        }

        // A round that asked for no row has no response rate, and takes the other's.
        double pooled = (answered[Earlier] + answered[Latest]) / (asked[Earlier] + asked[Latest]);
        double[] rates = [.. answered.Zip(asked, (some, all) => all > 0 ? some / all : pooled)];
        return [.. draw.Weights.Select((_, i) => counts[i] ? Weight(i) : 0)];

        double Weight(int i)
        {
            double weight = draw.Weights[i], earlier = Math.Min(1, (draw.Earlier?[i] ?? 0) * weight);
            double rate = rounds[i] is Given or Sure ? rates[rounds[i]] : rates[Latest] + (earlier * (rates[Earlier] - rates[Latest]));

            // A rate of 0 is that of a row with no label, whose weight serves only to count it as missing.
            return rate > 0 ? weight / rate : weight;
        }
    }
}
