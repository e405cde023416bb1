using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace LabelEfficient.ML.Interop;

/// <summary>
/// Makes ONNX export fail instead of silently losing steps. The exporter walks a chain backwards, stops at the
/// first step that it cannot write, and drops all before it. Most later steps then skip a column that they cannot
/// find, but the word tokenizer throws, and names the column. So we add a column whose name is the message, tokenize
/// it and drop it. Nothing ever reads it, and scoring pays nothing.
/// </summary>
internal static class OnnxGuard
{
    private const string Contract = "LabelEfficient.ML.OnnxGuard.v1";

    // Saved models hold this name: it never changes.
    private const string Message = "LabelEfficient.ML: ONNX cannot hold the LeverageScores step, so export a model without it";

    /// <summary>The steps have no state, so one fitted copy serves every model.</summary>
    public static ITransformer Fitted { get; } = Fit(new MLContext(0));

    private static TransformerChain<ColumnSelectingTransformer> Fit(MLContext ml) =>
        ml.Transforms.CustomMapping(new Factory().GetMapping(), Contract)
            .Append(ml.Transforms.Text.TokenizeIntoWords(Message))
            .Append(ml.Transforms.DropColumns(Message))
            .Fit(ml.Data.LoadFromEnumerable(Array.Empty<Notice>()));

    private sealed class Notice
    {
        [ColumnName(Message)]
        public string Text { get; set; } = "";
    }

    [CustomMappingFactoryAttribute(Contract)]
    private sealed class Factory : CustomMappingFactory<Nothing, Notice>
    {
        public override Action<Nothing, Notice> GetMapping() => (_, _) => { };
    }
}
