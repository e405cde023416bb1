using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Data;

/// <summary>Each remedy that an error names is followed, and must lead to a fit.</summary>
public class AdviceTests
{
    private static readonly string[] Words = [.. Enumerable.Range(0, 3000).Select(i => $"w{i * 7919 % 10007}x{i}")];

    private static readonly Record[] Records = [.. Enumerable.Range(0, 400).Select(i => new Record
    {
        X = i % 17,
        Gappy = i == 5 ? float.NaN : i % 13,
        Exact = i % 11,
        Whole = (2 * (i % 17)) + (i % 3),
        Digits = $"{(2 * (i % 17)) + (i % 3)}",
        Pair = [(2 * (i % 17)) + (i % 3), 0],
        Day = new DateTime(2020, 1, 1).AddDays(i),
        Text = string.Join(' ', Enumerable.Range(0, 15).Select(k => Words[((i * 15) + k) % Words.Length])),
        Label = (2 * (i % 17)) + (i % 3),
    })];

    private static readonly MLContext Context = Ml;
    private static readonly TransformsCatalog Steps = Context.Transforms;
    private static readonly IEstimator<ITransformer> Features = Steps.Concatenate("Features", "X");

    private static readonly Dictionary<string, (IEstimator<ITransformer> Faulty, string Advice, IEstimator<ITransformer> Mended)> Cases = new()
    {
        ["integer label"] = (Label("Whole"), "ConvertType", Label("Whole").Append(Steps.Conversion.ConvertType("Label"))),
        ["text label"] = (Label("Digits"), "ConvertType", Label("Digits").Append(Steps.Conversion.ConvertType("Label"))),
        ["key label"] = (Key("Label"), "MapKeyToValue", Key("Label").Append(Steps.Conversion.MapKeyToValue("Label"))),
        ["vector label"] = (Label("Pair"), "CustomMapping", Label("Pair").Append(Steps.CustomMapping<Pairs, One>((row, one) => one.Label = row.Label[0], null))),
        ["scalar feature"] = (Steps.CopyColumns("Features", "X"), "Concatenate", Features),
        ["no features"] = (Steps.CopyColumns("Other", "X"), "Concatenate", Features),
        ["double features"] = (Steps.Concatenate("Features", "Exact"), "ConvertType", Steps.Concatenate("Features", "Exact").Append(Steps.Conversion.ConvertType("Features"))),
        ["integer features"] = (Steps.Concatenate("Features", "Whole"), "ConvertType", Steps.Concatenate("Features", "Whole").Append(Steps.Conversion.ConvertType("Features"))),
        ["text features"] = (Steps.Concatenate("Features", "Digits"), "OneHotEncoding", Steps.Categorical.OneHotEncoding("Features", "Digits")),
        ["key features"] = (Key("Features"), "MapKeyToVector", Key("Features").Append(Steps.Conversion.MapKeyToVector("Features"))),
        ["gaps"] = (Steps.Concatenate("Features", "Gappy"), "ReplaceMissingValues", Steps.Concatenate("Features", "Gappy").Append(Steps.ReplaceMissingValues("Features"))),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    private static IDataView Data => Context.Data.LoadFromEnumerable(Records);

    [Theory]
    [MemberData(nameof(Names))]
    public void The_advice_on_a_column_works(string name)
    {
        var (faulty, advice, mended) = Cases[name];
        LabelEfficientTrainer trainer = Ml.Regression.Trainers.LabelEfficient(Budget(100));
        Assert.ThrowsAny<Exception>(() => faulty.Append(trainer).Fit(Data)).Message.Should().Contain(advice);
        Assert.ThrowsAny<Exception>(() => trainer.Fit(faulty.Fit(Data).Transform(Data))).Message.Should().Contain(advice);
        mended.Append(trainer).Fit(Data).Transform(Data).Singles("Score").Should().HaveCount(400).And.OnlyContain(score => float.IsFinite(score));
    }

    [Fact]
    public void Too_many_text_features_and_too_few_labels_both_lead_to_Ridge()
    {
        LabelEfficientTrainer plain = Ml.Regression.Trainers.LabelEfficient(Budget(100));
        Assert.Throws<ArgumentOutOfRangeException>(() => Steps.Text.FeaturizeText("Features", "Text").Append(plain).Fit(Data))
            .Message.Should().Match("*limit is 4,096*ProduceHashedWordBags(numberOfBits: 10)*SelectionMethod.Ridge*");
        var hashed = Steps.Text.ProduceHashedWordBags("Features", "Text", numberOfBits: 10);
        Assert.Throws<LabelBudgetException>(() => hashed.Append(plain).Fit(Data)).Message.Should().Match("*buys 100 labels*SelectionMethod.Ridge*");
        ITransformer model = hashed.Append(Ml.Regression.Trainers.LabelEfficient(Budget(100, 1, SelectionMethod.Ridge))).Fit(Data);
        model.Transform(Data).Singles("Score").Should().HaveCount(400).And.OnlyContain(score => float.IsFinite(score));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_advice_on_a_key_column_works(bool isKey)
    {
        IEstimator<ITransformer> faulty = Features.Append<ITransformer>(isKey ? Steps.Conversion.MapValueToKey("Id", "Text") : Steps.CopyColumns("Id", "Day"));
        IEstimator<ITransformer> remedy = isKey ? Steps.Conversion.MapKeyToValue("Id") : Steps.Conversion.ConvertType("Id", outputKind: DataKind.String);
        IReadOnlyDictionary<long, double> Join(IEstimator<ITransformer> steps)
        {
            IDataView pool = Ml.Data.TakeRows(steps.Fit(Data).Transform(Data), 200);
            RowSelection selection = Choose(pool, Budget(20));
            return selection.JoinLabels(selection.Rows, "Id");
        }

        Assert.Throws<ArgumentOutOfRangeException>(() => Join(faulty)).Message.Should().Contain(isKey ? "MapKeyToValue" : "ConvertType");
        Join(faulty.Append(remedy)).Should().HaveCount(20).And.OnlyContain(label => label.Value == Records[label.Key].Label);
    }

    private static IEstimator<ITransformer> Label(string column) => Features.Append(Steps.CopyColumns("Label", column));

    private static IEstimator<ITransformer> Key(string column) => Features.Append(Steps.Conversion.MapValueToKey(column, "Label"));

    private sealed class Record
    {
        public float X { get; set; }

        public float Gappy { get; set; }

        public double Exact { get; set; }

        public int Whole { get; set; }

        public string Digits { get; set; }

        [VectorType(2)]
        public float[] Pair { get; set; }

        public DateTime Day { get; set; }

        public string Text { get; set; }

        public float Label { get; set; }
    }

    private sealed class Pairs
    {
        public float[] Label { get; set; }
    }

    private sealed class One
    {
        public float Label { get; set; }
    }
}
