using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Transforms;

/// <summary>A pipeline around the select step, put together at random from the things that people do with one.</summary>
internal sealed class RandomPipeline
{
    public const int Count = 300, Chosen = 40;

    private static readonly double[][] Rows = Synthetic.Gaussian(Count, 3);
    private static readonly double[] Labels = Synthetic.Labels(Rows);
    private static readonly double[] Spares = [.. Synthetic.Gaussian(Count, 4).Select(row => row[0] * row[3])];

    private readonly MLContext _ml;
    private readonly Random _random;
    private readonly List<string> _story = [];
    private readonly bool _hasSpare;
    private readonly bool _hasRowNumbers;
    private readonly bool _isSelected;
    private bool _joinedSpare;
    private int _fittedSteps;

    public RandomPipeline(MLContext ml, int seed)
    {
        (_ml, _random) = (ml, new Random(seed));
        (_hasSpare, _hasRowNumbers, Label) = (Chance(3), Chance(2), Chance(3) ? "Price" : "Label");
        _story.Add($"seed {seed}: {Label}, spare {_hasSpare}, row numbers {_hasRowNumbers}");
        Repeat(2, AddEarlyStep);
        Add("select", ml.Transforms.SelectRowsToLabel(Budget(Chosen)));
        _isSelected = true;
        Repeat(4, AddLateStep);
        IsWeighted = Chance(2);
        TrainerKind = _random.Next(4);
        _story.Add($"trainer {TrainerKind}, weighted {IsWeighted}");
    }

    public IEstimator<ITransformer> Prefix { get; private set; } = new EstimatorChain<ITransformer>();

    public string Label { get; }

    public bool IsWeighted { get; }

    /// <summary>Whether the step lies in a chain of its own, or was applied by a callback before the trainer came.</summary>
    public bool IsNested { get; private set; }

    /// <summary>Whether the step must guess at the label, or at whether an earlier reader was a trainer.</summary>
    public bool IsHardToRead => (Label != "Label" && (_hasSpare || _hasRowNumbers)) || _fittedSteps > 1 || (_joinedSpare && _fittedSteps > 0);

    private int TrainerKind { get; }

    public (TestView Counter, IDataView View) NewPool()
    {
        var counter = new TestView(Rows, Labels) { Estimates = _hasSpare ? Spares : null };
        IEstimator<ITransformer> shape = _ml.Transforms.CopyColumns(Label, "Label").Append(
            _ml.Transforms.SelectColumns(["Features", Label, .. _hasSpare ? ["Estimate"] : Array.Empty<string>(), .. _hasRowNumbers ? ["Row"] : Array.Empty<string>()]));
        return (counter, shape.Fit(counter).Transform(counter));
    }

    public IEstimator<ITransformer> Trainer(string label)
    {
        string weight = IsWeighted ? "SelectionWeight" : null;
        RegressionCatalog.RegressionTrainers trainers = _ml.Regression.Trainers;
        return TrainerKind switch
        {
            0 => trainers.LeastSquares(label, exampleWeightColumnName: weight),
            1 => trainers.Sdca(new Microsoft.ML.Trainers.SdcaRegressionTrainer.Options { LabelColumnName = label, ExampleWeightColumnName = weight, MaximumNumberOfIterations = 2, NumberOfThreads = 1 }),
            2 => trainers.FastTree(new Microsoft.ML.Trainers.FastTree.FastTreeRegressionTrainer.Options { LabelColumnName = label, ExampleWeightColumnName = weight, NumberOfTrees = 2, NumberOfThreads = 1 }),
            _ => IsWeighted ? trainers.LeastSquares(label, exampleWeightColumnName: weight) : trainers.OnlineGradientDescent(label),
        };
    }

    public bool Chance(int oneIn) => _random.Next(oneIn) == 0;

    public void Repeat(int most, Action action)
    {
        for (int times = _random.Next(most + 1); times > 0; times--)
        {
            action();
        }
    }

    public void DoOneOf(params (string Name, Action Do)[] choices)
    {
        var (name, action) = choices[_random.Next(choices.Length)];
        _story.Add(name);
        action();
    }

    public override string ToString() => string.Join(" > ", _story);

    private void AddEarlyStep() => DoOneOf(
        ("normalize", () => Add(null, _ml.Transforms.NormalizeMinMax("Features"))),
        ("concatenate", () => Add(null, _ml.Transforms.Concatenate("Features", "Features"))),
        ("nest", () => Nest(Prefix)));

    private void AddLateStep() => DoOneOf(
        ("normalize", Normalize),
        ("concatenate", Concatenate),
        ("cache", () => Prefix = ((EstimatorChain<ITransformer>)Prefix).AppendCacheCheckpoint(_ml)),
        ("nest", () => Nest(Prefix)),
        ("nest", () => Nest(Prefix)),
        ("wrap", () => Nest(new Wrapper(Prefix))),
        ("preview on fit", () => Nest(Prefix.WithOnFitDelegate(fitted => fitted.Preview(NewPool().View, 3)))),
        ("check schema on fit", () => Nest(Prefix.WithOnFitDelegate(fitted => fitted.GetOutputSchema(NewPool().View.Schema)))));

    private void Normalize()
    {
        _fittedSteps++;
        Add(null, _ml.Transforms.NormalizeMinMax("Features"));
    }

    // With a label of another name, a step that is fitted on a spare number cannot be told from a trainer. The guide says so.
    private void Concatenate()
    {
        bool joins = _hasSpare && Label == "Label";
        _joinedSpare |= joins;
        Add(null, _ml.Transforms.Concatenate("Features", joins ? ["Features", "Estimate"] : ["Features"]));
    }

    private void Nest(IEstimator<ITransformer> inner)
    {
        IsNested |= _isSelected;
        Prefix = new EstimatorChain<ITransformer>().Append(inner);
    }

    private void Add(string name, IEstimator<ITransformer> step)
    {
        _story.AddRange(name is null ? [] : [name]);
        Prefix = Prefix.Append(step);
    }

    // It fits on another thread, and checks the schema once more than a chain would.
    private sealed class Wrapper(IEstimator<ITransformer> inner) : IEstimator<ITransformer>
    {
        public ITransformer Fit(IDataView input) => Task.Run(() => inner.Fit(input)).GetAwaiter().GetResult();

        public SchemaShape GetOutputSchema(SchemaShape inputSchema)
        {
            inner.GetOutputSchema(inputSchema);
            return inner.GetOutputSchema(inputSchema);
        }
    }
}
