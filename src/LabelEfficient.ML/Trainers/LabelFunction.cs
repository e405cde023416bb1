using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Trainers;

/// <summary>The user's label function as a transform.</summary>
internal static class LabelFunction
{
    // Not "Label", which the row may have among its inputs.
    public const string ColumnName = "LabelEfficient.Label";

    public static IEstimator<ITransformer> AsTransform<TRow>(Func<TRow, double> label)
        where TRow : class, new() =>
        new MLContext(0).Transforms.CustomMapping<TRow, Output>((row, output) => output.Label = label(row), contractName: null);

    private sealed class Output
    {
        [ColumnName(ColumnName)]
        public double Label { get; set; }
    }
}
