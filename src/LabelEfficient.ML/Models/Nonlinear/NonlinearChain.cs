using LabelEfficient.ML.Data;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace LabelEfficient.ML.Models;

/// <summary>The nonlinear model as ML.NET steps. They are the same before saving and after loading.</summary>
internal static class NonlinearChain
{
    // Saved models hold these names: they never change.
    private const string Contract = "LabelEfficient.ML.NonlinearScore.v1";
    private const string TextContract = "LabelEfficient.ML.NonlinearScoreWithText.v1";
    private const string TextsColumn = "LabelEfficient.Texts";
    private const string ScoreColumn = "LabelEfficient.Score";

    public static ITransformer Create(Predictor model, string featureColumnName)
    {
        var type = new VectorDataViewType(NumberDataViewType.Single, model.Layout.Features);
        using var state = new MemoryStream();
        model.Save(state);
        var ml = new MLContext(0);
        TransformerChain<ColumnSelectingTransformer> chain = model.Scorer.Texts == 0
            ? Chain(ml.Transforms.CustomMapping(new ScoreFactory().GetMapping(), Contract))
            : Chain(
                ml.Transforms.CopyColumns(TextsColumn, featureColumnName + StockSteps.TextSuffix)
                    .Append(ml.Transforms.CustomMapping(new TextScoreFactory().GetMapping(), TextContract))
                    .Append(ml.Transforms.DropColumns(TextsColumn)));
        var steps = new TransformerChain<ITransformer>([WidthGuard.For(featureColumnName, type), .. chain, OnnxGuard.ForNonlinear]);
        return new NonlinearTransformer(steps, model, featureColumnName, type);

        TransformerChain<ColumnSelectingTransformer> Chain(IEstimator<ITransformer> mapping) =>
            CarriedState.Chain(state.ToArray(), mapping, ScoreColumn, "Score", featureColumnName);
    }

    /// <summary>The stored predictor of the last nonlinear step in a loaded model.</summary>
    public static Stream StateIn(ITransformer model) =>
        CarriedState.In(model).LastOrDefault(state => state.ToArray().AsSpan().StartsWith("LBLEFFPR"u8))
        ?? throw new InvalidDataException(
            "This ML.NET model holds no nonlinear model of LabelEfficient.ML. For the intervals of a linear one, save the "
            + "solution's ToPredictor() beside it, and load that.");

    // Each loaded step gets its own mapping, so its cursors share one decoded model.
    private static Action<TInput, Output> Mapping<TInput>(Func<TInput, string[]> textsOf)
        where TInput : CarriedState.Input
    {
        Predictor? model = null;
        return (input, output) =>
        {
            model ??= Predictor.Load(input.OpenState(), (_, reader, width) => NonlinearScorer.Read(reader, width));
            output.Scorer ??= ScorerFor(model);
            output.Score = output.Scorer(input.Features, textsOf(input));
        };
    }

    // As in ML.NET's own models, a feature that is not finite gives NaN.
    private static Func<VBuffer<float>, string[], float> ScorerFor(Predictor model)
    {
        var (singles, doubles, row) = (new float[model.Layout.Features], new double[model.Layout.Features], model.NewRow());
        return (features, texts) =>
        {
            model.CheckLength(features.Length);
            features.CopyTo(singles);
            for (int slot = 0; slot < singles.Length; slot++)
            {
                doubles[slot] = singles[slot];
            }

            return model.Shift(doubles, row) < 0 ? (float)model.Scorer.Score(row, model.Checked(texts)) : float.NaN;
        };
    }

    private sealed class TextInput : CarriedState.Input
    {
        [ColumnName(TextsColumn)]
        public VBuffer<ReadOnlyMemory<char>> Texts { get; set; }
    }

    private sealed class Output
    {
        [ColumnName(ScoreColumn)]
        public float Score { get; set; }

        // ML.NET makes one output object a cursor, so this is the cursor's own scratch space.
        internal Func<VBuffer<float>, string[], float>? Scorer { get; set; }
    }

    [CustomMappingFactoryAttribute(Contract)]
    private sealed class ScoreFactory : CustomMappingFactory<CarriedState.Input, Output>
    {
        public override Action<CarriedState.Input, Output> GetMapping() => Mapping<CarriedState.Input>(_ => []);
    }

    [CustomMappingFactoryAttribute(TextContract)]
    private sealed class TextScoreFactory : CustomMappingFactory<TextInput, Output>
    {
        public override Action<TextInput, Output> GetMapping() => Mapping<TextInput>(input => TextColumn.ToStrings(input.Texts));
    }
}
