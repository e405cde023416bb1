using ModelBuilder;

// Give a path to keep the model.
DiamondPrice.MLNetModelPath = args is [string path] ? path : Path.GetTempFileName();
try
{
    DiamondPrice.Train(DiamondPrice.MLNetModelPath, Path.Combine(AppContext.BaseDirectory, "diamonds.csv"));

    var stone = new DiamondPrice.ModelInput { Carat = 1, Cut = "Ideal", Color = "G", Clarity = "VS2", Depth = 61.7f, Table = 57, X = 6.4f, Y = 6.43f, Z = 3.96f };
    Console.WriteLine($"A 1-carat Ideal G VS2 diamond: ${DiamondPrice.Predict(stone).Score:N2}");
}
finally
{
    if (args is not [_])
    {
        File.Delete(DiamondPrice.MLNetModelPath);
    }
}
