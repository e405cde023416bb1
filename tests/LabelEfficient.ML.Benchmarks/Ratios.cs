using System.Text.Json;
using LabelEfficient.ML.TestFramework;
using static LabelEfficient.ML.Benchmarks.Table;

namespace LabelEfficient.ML.Benchmarks;

/// <summary>Runs each race in several fresh processes, and prints the range of its ratios.</summary>
internal static class Ratios
{
    public const string Command = "race";

    private const int Processes = 5;

    public static void Print()
    {
        using var folder = new ScratchFolder();
        Workload.WriteDiamonds(folder["pool.csv"], 2_000_000);
        Begin($"Ratios over {Processes} processes", "Ours ÷ the yardstick", "Ratio", "Ours, warm", "Ours, first call", "The yardstick");
        foreach (string race in Races.All.Keys)
        {
            string Run(int _) => Repository.Run("tests/LabelEfficient.ML.Benchmarks", Command, race, folder["pool.csv"]);
            IEnumerable<Lap> laps = Enumerable.Range(0, Processes).Select(Run).SelectMany(printed => JsonSerializer.Deserialize<Lap[]>(printed));
            foreach (IGrouping<string, Lap> same in laps.GroupBy(lap => lap.Name))
            {
                string Range(Func<Lap, double> figure, string unit = " s") => $"{same.Min(figure):0.00} to {same.Max(figure):0.00}{unit}";
                Row(same.Key, Range(lap => lap.Warm / lap.Other, ""), Range(lap => lap.Warm), Range(lap => lap.First), Range(lap => lap.Other));
            }
        }
    }

    public static void RunOne(string race, string path) => Console.WriteLine(JsonSerializer.Serialize(Races.All[race](path).ToArray()));
}
