using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>The operations under <c>ml.Model</c>.</summary>
public static class ModelCatalog
{
    /// <summary>Reads what <see cref="Predictor.Save"/> wrote, or the nonlinear model in a file that <c>ml.Model.Save</c> wrote.</summary>
    /// <remarks>
    /// From an ML.NET model it takes the last nonlinear step alone, so give the predictor the features that the steps before that make.
    /// One that was saved before version 1.3 has scores and no intervals.
    /// </remarks>
    /// <param name="catalog">The model catalog.</param>
    /// <param name="stream">Left open.</param>
    /// <exception cref="InvalidDataException">The stream holds no predictor, is damaged, or is of a newer version.</exception>
    public static Predictor LoadPredictor(this ModelOperationsCatalog catalog, Stream stream)
    {
        ArgumentNullException.ThrowIfNull(catalog);
        ArgumentNullException.ThrowIfNull(stream);
        using var peeked = new PeekedStream(stream);

        // A zip file begins with "PK".
        using Stream state = peeked.First == 'P' ? NonlinearChain.StateIn(LoadModel(catalog, peeked)) : peeked;
        return Predictor.Load(state, (kind, reader, width) => kind switch
        {
            LinearScorer.Name => LinearScorer.Read(reader, width),
            NonlinearScorer.Name => NonlinearScorer.Read(reader, width),
            _ => throw new InvalidDataException($"This predictor is of a newer kind, '{kind}'. Update the LabelEfficient.ML package."),
        });
    }

    private static ITransformer LoadModel(ModelOperationsCatalog catalog, Stream stream)
    {
        using var file = new MemoryStream();
        stream.CopyTo(file);
        file.Position = 0;
        try
        {
            return catalog.Load(file, out _);
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            // ML.NET reports a damaged file with many kinds of exception.
            throw new InvalidDataException(
                "This is not a predictor saved by LabelEfficient.ML, nor a model that ml.Model.Load can open. Check the path. "
                    + exception.GetBaseException().Message,
                exception);
        }
    }
}
