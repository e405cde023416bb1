using Microsoft.ML;
using Microsoft.ML.Data;

namespace Runners;

internal static class Scoring
{
    /// <summary>Prints the bits of each row's score, one a line.</summary>
    public static void Print(string modelPath, string dataPath)
    {
        var ml = new MLContext();
        foreach (float score in ml.Model.Load(modelPath, out _).Transform(ml.Data.LoadFromBinary(dataPath)).GetColumn<float>("Score"))
        {
            Console.WriteLine(BitConverter.SingleToUInt32Bits(score));
        }
    }
}
