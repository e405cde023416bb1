using LabelEfficient.ML.Tests.Shards;

namespace LabelEfficient.ML.Tests.Selection;

/// <summary>Every option against every entry point that takes it: each cell has its effect, or is refused with the reason.</summary>
public class OptionTableTests
{
    private const string Works = null;

    // The last column marks a rare category, none of whose rows has a label in the partial cells.
    private static readonly double[][] Rows = Synthetic.Rows(800, 1, (random, i) => [random.Gauss(), random.Gauss(), i % 100 == 0 ? 1 : 0]);
    private static readonly double[] Labels = Synthetic.Rounded(Rows.Zip(Synthetic.Labels(Rows, noise: 0.2), (row, label) => label + (row[0] * row[1])));
    private static readonly double[] Estimates = Synthetic.Rounded(Labels.Select((label, i) => label + Math.Sin(i)));

    private static readonly Dictionary<string, FitOptions> Options = new()
    {
        ["penalty"] = new() { L2Regularization = 50 },
        ["ridge"] = new() { Kind = FitKind.Ridge },
        ["exact"] = new() { Kind = FitKind.Exact },
        ["assisted"] = new() { Assisted = true },
        ["guess trainer"] = new() { GuessTrainer = Ml.Regression.Trainers.FastTree(numberOfTrees: 10, minimumExampleCountPerLeaf: 3) },
        ["estimate"] = new() { EstimateColumnNames = ["Estimate"] },
        ["partial"] = new() { AllowPartialFit = true },
    };

    private static readonly Dictionary<string, Func<TestView, SelectionOptions, FitOptions, Task<LeastSquaresSolution>>> Entries = new()
    {
        ["trainer"] = (pool, selection, fit) => Task.FromResult(Ml.Regression.Trainers.LabelEfficient(new LabelEfficientTrainer.Options
        {
            Selection = selection,
            Kind = fit.Kind,
            L2Regularization = fit.L2Regularization,
            Assisted = fit.Assisted,
            GuessTrainer = fit.GuessTrainer,
            EstimateColumnNames = fit.EstimateColumnNames,
            AllowPartialFit = fit.AllowPartialFit,
        }).Solve(pool)),
        ["selection"] = (pool, selection, fit) => Task.FromResult(Choose(pool, selection).Solve("Label", fit)),
        ["run"] = (pool, selection, fit) => Ml.Data.CreateLabellingRun(pool, new() { Selection = selection, Fit = fit }).RunAsync(SourceOf(pool)),
        ["reloaded run"] = (pool, selection, fit) =>
            Ml.Data.LoadLabellingRun(pool, Saved(Ml.Data.CreateLabellingRun(pool, new() { Selection = selection, Fit = fit }).Save)).RunAsync(SourceOf(pool)),
        ["cluster"] = async (pool, selection, fit) => await (await LocalEngine.Open(pool).SelectRowsToLabelAsync(selection)).SolveAsync("Label", fit),
    };

    public static IEnumerable<object[]> Cells =>
        from entry in Entries.Keys
        from option in Options.Keys
        from method in new[] { SelectionMethod.Pivotal, SelectionMethod.Ridge }
        where (option, method) is not (("ridge", SelectionMethod.Ridge) or ("exact", SelectionMethod.Pivotal))
        select new object[] { entry, option, method, Refusal(entry, option, method) };

    [Theory]
    [MemberData(nameof(Cells))]
    public async Task A_fit_option_has_its_effect_or_is_refused(string entry, string option, SelectionMethod method, string refusal)
    {
        double[] labels = [.. Labels.Select((label, i) => option == "partial" && Rows[i][2] == 1 ? double.NaN : label)];
        var pool = new TestView(Rows, labels) { Estimates = Estimates };
        Task<LeastSquaresSolution> Fit(FitOptions options) => Entries[entry](pool, Budget(150, method: method), options);
        if (refusal is not null)
        {
            await Options[option].Awaiting(Fit).Should().ThrowAsync<ArgumentException>().WithMessage($"*{refusal}*");
            pool.LabelReads.Should().BeEmpty();
            return;
        }

        LeastSquaresSolution fit = await Fit(Options[option]);
        if (option == "partial")
        {
            fit.WarningDetails.Should().Contain(warning => warning.Kind == FitWarningKind.UncoveredRows);
            return;
        }

        fit.Weights.Should().NotEqual((await Fit(new())).Weights);
        fit.Warnings.Any(warning => warning.Contains("GuessTrainer, which cannot be saved")).Should().Be((entry, option) == ("reloaded run", "guess trainer"));
    }

    [Theory]
    [InlineData("Method")]
    [InlineData("Seed")]
    [InlineData("FitIntercept")]
    [InlineData("WeightColumnName")]
    public async Task A_run_never_passes_over_a_setting_that_it_fixed_when_it_began(string setting)
    {
        using var folder = new ScratchFolder();
        var pool = new TestView(Rows, Labels);
        var options = new LabellingOptions { Selection = Budget(60), CheckpointPath = folder["run"] };
        await Ml.Data.CreateLabellingRun(pool, options).RunAsync(SourceOf(pool));
        SelectionOptions other = setting switch
        {
            "Method" => Budget(60, method: SelectionMethod.Uniform),
            "Seed" => Budget(60, seed: 2),
            "FitIntercept" => Budget(60) with { FitIntercept = false },
            _ => Budget(60) with { WeightColumnName = "W" },
        };

        Assert.Throws<ArgumentException>(() => Ml.Data.CreateLabellingRun(pool, options with { Selection = other })).Message.Should().Contain($"began with {setting}");
        LabellingRun loaded = Ml.Data.LoadLabellingRun(pool, new MemoryStream(File.ReadAllBytes(folder["run"])), new() { Selection = other });
        (await loaded.RunAsync(SourceOf(pool))).Warnings.Should().ContainSingle().Which.Should().Contain($"began with {setting}");

        // The remedy that the refusal names.
        var anew = new LabellingOptions { Selection = other with { Budget = LabelBudget.Rows(120) }, KnownLabels = LabellingRun.ReadLabels(folder["run"]) };
        (await Ml.Data.CreateLabellingRun(pool, anew).RunAsync(SourceOf(pool))).LabelsUsed.Should().Be(120);
    }

    [Theory]
    [InlineData("", Works)]
    [InlineData("ridge", "are for a line")]
    [InlineData("exact", "are for a line")]
    [InlineData("assisted", "are for a line")]
    [InlineData("guess trainer", "are for a line")]
    [InlineData("estimate", "are for a line")]
    public void A_nonlinear_learning_curve_has_its_effect_and_refuses_the_options_of_a_line(string option, string refusal)
    {
        FitOptions fit = Options.GetValueOrDefault(option, new());
        var pool = new TestView(Rows, Labels) { Estimates = Estimates };
        LearningCurve Replay(bool nonlinear) => Ml.Regression.LearningCurve(pool, new()
        {
            Nonlinear = nonlinear,
            Methods = [SelectionMethod.Pivotal, SelectionMethod.Ridge],
            Budgets = [LabelBudget.Rows(80)],
            Repetitions = 2,
            Kind = fit.Kind,
            Assisted = fit.Assisted,
            GuessTrainer = fit.GuessTrainer,
            EstimateColumnNames = fit.EstimateColumnNames,
        });
        if (refusal is not null)
        {
            Assert.Throws<ArgumentException>(() => Replay(true)).Message.Should().Contain(refusal);
            pool.LabelReads.Should().BeEmpty();
            return;
        }

        // The product of two columns, which no line follows, is five times the noise.
        Replay(true).Points.Should().HaveCount(2).And.Equal(Replay(false).Points, (curve, line) => curve.HeldOutError < 0.6 * line.HeldOutError);
    }

    private static string Refusal(string entry, string option, SelectionMethod method) => (entry, option, method) switch
    {
        ("cluster", _, SelectionMethod.Ridge) => "Only Pivotal runs shard by shard",
        ("cluster", "guess trainer", _) => "never sent to a shard",
        (_, "assisted" or "guess trainer" or "estimate", SelectionMethod.Ridge) => "do not go with Ridge",
        _ => Works,
    };

    private static LabelSource SourceOf(TestView pool) => (rows, _) =>
        Task.FromResult<IReadOnlyList<double>>([.. pool.Singles("Label").At(rows).Select(label => (double)label)]);
}
