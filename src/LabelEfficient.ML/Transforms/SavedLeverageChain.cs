using LabelEfficient.ML.Interop;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace LabelEfficient.ML.Transforms;

/// <summary>
/// What the leverage step is saved as. Code outside ML.NET cannot write to a model file, and a custom mapping saves
/// only its name, so the fitted state travels as the one value of a stock MapValue step.
/// </summary>
internal static class SavedLeverageChain
{
    // Saved models hold all of these names: they never change.
    private const string KeyContract = "LabelEfficient.ML.LeverageKey.v1";
    private const string ScoreContract = "LabelEfficient.ML.LeverageScore.v1";
    private const string FeaturesColumn = "LabelEfficient.Features";
    private const string KeyColumn = "LabelEfficient.Key";
    private const string StateColumn = "LabelEfficient.State";
    private const string ScoreColumn = "LabelEfficient.Leverage";

    public static ITransformer Create(LeverageModel model, string outputColumnName, string inputColumnName)
    {
        var ml = new MLContext(0);
        var schema = SchemaDefinition.Create(typeof(Features));
        schema[0].ColumnName = inputColumnName;
        string state = Convert.ToBase64String(model.ToBytes());
        return ml.Transforms.CopyColumns(FeaturesColumn, inputColumnName)
            .Append(ml.Transforms.CustomMapping(new KeyFactory().GetMapping(), KeyContract))
            .Append(ml.Transforms.Conversion.MapValue(StateColumn, [KeyValuePair.Create(Key.Only, state)], KeyColumn))
            .Append(ml.Transforms.CustomMapping(new ScoreFactory().GetMapping(), ScoreContract))
            .Append(ml.Transforms.CopyColumns(outputColumnName, ScoreColumn))
            .Append(ml.Transforms.DropColumns(FeaturesColumn, KeyColumn, StateColumn, ScoreColumn))
            .Fit(ml.Data.LoadFromEnumerable(Array.Empty<Features>(), schema))
            .Append(OnnxGuard.Fitted);
    }

    private sealed class Features
    {
        public VBuffer<float> Values { get; set; }
    }

    private sealed class Key
    {
        public const int Only = 1;

        [ColumnName(KeyColumn)]
        public int Value { get; set; }

        internal bool WasGiven { get; set; }
    }

    // The state is given only once, so it is fetched last: an earlier step that throws must not use it up.
    private sealed class Input
    {
        [ColumnName(FeaturesColumn)]
        public VBuffer<float> Features { get; set; }

        [ColumnName(StateColumn)]
        public ReadOnlyMemory<char> State { get; set; }
    }

    private sealed class Output
    {
        [ColumnName(ScoreColumn)]
        public float Leverage { get; set; }

        // ML.NET makes one output object a cursor, so this is the cursor's own scratch space.
        internal RowScorer? Scorer { get; set; }
    }

    [CustomMappingFactoryAttribute(KeyContract)]
    private sealed class KeyFactory : CustomMappingFactory<Nothing, Key>
    {
        // MapValue calls through reflection for every key that it finds, and a cursor needs the state only for its first row.
        public override Action<Nothing, Key> GetMapping() => (_, key) => (key.Value, key.WasGiven) = (key.WasGiven ? 0 : Key.Only, true);
    }

    [CustomMappingFactoryAttribute(ScoreContract)]
    private sealed class ScoreFactory : CustomMappingFactory<Input, Output>
    {
        public override Action<Input, Output> GetMapping()
        {
            // Each loaded step gets its own mapping, so its cursors share one decoded state.
            LeverageModel? model = null;
            return (input, output) =>
            {
                output.Scorer ??= new RowScorer(model ??= Decode(input.State), 1);
                output.Leverage = output.Scorer.Score(input.Features);
            };
        }

        private static LeverageModel Decode(ReadOnlyMemory<char> state)
        {
            var bytes = new byte[state.Length / 4 * 3];
            return Convert.TryFromBase64Chars(state.Span, bytes, out int length)
                ? LeverageModel.FromBytes(bytes, length)
                : throw new InvalidDataException(
                    "The leverage step of this model is damaged. Restore the file from a copy, or fit the model again.");
        }
    }
}
