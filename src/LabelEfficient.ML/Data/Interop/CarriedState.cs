using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace LabelEfficient.ML.Data;

/// <summary>
/// Saves a step of ours inside an ML.NET model. Code outside ML.NET cannot write to a model file, and a custom mapping
/// saves only its name, so the fitted state travels as the one value of a stock MapValue step.
/// </summary>
internal static class CarriedState
{
    // Saved models hold all of these names: they never change.
    private const string KeyContract = "LabelEfficient.ML.LeverageKey.v1";
    private const string FeaturesColumn = "LabelEfficient.Features";
    private const string KeyColumn = "LabelEfficient.Key";
    private const string StateColumn = "LabelEfficient.State";

    /// <param name="state">What the mapping decodes.</param>
    /// <param name="mapping">From an <see cref="Input"/> to a column.</param>
    /// <param name="made">That column's name.</param>
    /// <param name="output">The name to give it.</param>
    /// <param name="input">The column of Single features.</param>
    public static TransformerChain<ColumnSelectingTransformer> Chain(
        byte[] state, IEstimator<ITransformer> mapping, string made, string output, string input)
    {
        var ml = new MLContext(0);
        var schema = SchemaDefinition.Create(typeof(Features));
        (schema[0].ColumnName, schema[1].ColumnName) = (input, input + StockSteps.TextSuffix);
        string text = Convert.ToBase64String(state);
        return ml.Transforms.CopyColumns(FeaturesColumn, input)
            .Append(ml.Transforms.CustomMapping(new KeyFactory().GetMapping(), KeyContract))
            .Append(ml.Transforms.Conversion.MapValue(StateColumn, [KeyValuePair.Create(Key.Only, text)], KeyColumn))
            .Append(mapping)
            .Append(ml.Transforms.CopyColumns(output, made))
            .Append(ml.Transforms.DropColumns(FeaturesColumn, KeyColumn, StateColumn, made))
            .Fit(ml.Data.LoadFromEnumerable(Array.Empty<Features>(), schema));
    }

    /// <summary>The states that a model's steps carry, in order.</summary>
    public static IEnumerable<MemoryStream> In(ITransformer model)
    {
        if (model is IEnumerable<ITransformer> steps)
        {
            return steps.SelectMany(In);
        }

        IDataView key = new MLContext(0).Data.LoadFromEnumerable([new Key { Value = Key.Only }]);
        return model is ValueMappingTransformer && MapsKey(model, key.Schema)
            ? [new Input { State = model.Transform(key).GetColumn<string>(StateColumn).Single().AsMemory() }.OpenState()]
            : [];
    }

    // A MapValue step of the user's own wants another column.
    private static bool MapsKey(ITransformer step, DataViewSchema key)
    {
        try
        {
            return step.GetOutputSchema(key).GetColumnOrNull(StateColumn) is not null;
        }
        catch (Exception exception) when (exception is ArgumentException or InvalidOperationException)
        {
            return false;
        }
    }

    /// <summary>The state is given only once to a cursor, so it is fetched last: an earlier step that throws must not use it up.</summary>
    public class Input
    {
        [ColumnName(FeaturesColumn)]
        public VBuffer<float> Features { get; set; }

        [ColumnName(StateColumn)]
        public ReadOnlyMemory<char> State { get; set; }

        public MemoryStream OpenState()
        {
            var bytes = new byte[State.Length / 4 * 3];
            return Convert.TryFromBase64Chars(State.Span, bytes, out int length)
                ? new MemoryStream(bytes, 0, length)
                : throw new InvalidDataException("This model is damaged. Restore the file from a copy, or fit the model again.");
        }
    }

    private sealed class Key
    {
        public const int Only = 1;

        [ColumnName(KeyColumn)]
        public int Value { get; set; }

        internal bool WasGiven { get; set; }
    }

    [CustomMappingFactoryAttribute(KeyContract)]
    private sealed class KeyFactory : CustomMappingFactory<Nothing, Key>
    {
        // MapValue calls through reflection for every key that it finds, and a cursor needs the state only for its first row.
        public override Action<Nothing, Key> GetMapping() => (_, key) => (key.Value, key.WasGiven) = (key.WasGiven ? 0 : Key.Only, true);
    }

    private sealed class Features
    {
        public VBuffer<float> Values { get; set; }

        public VBuffer<ReadOnlyMemory<char>> Texts { get; set; }
    }
}
