using System.CommandLine;
using System.Globalization;

namespace LabelEfficient.ML.Tool.Tests;

public sealed class CommandLineTests : ToolTest
{
    // Scripts depend on these. A line may gain options, and must never lose one. A ! marks those that are required.
    [Theory]
    [InlineData("plan", "pool", "--label --labels --excess --ignore --categorical --text --features --estimate --method --spool-folder --no-spool")]
    [InlineData("select", "pool", "--label! --labels --excess --output! --extend --seed --ignore --categorical --text --features --estimate --method --size --sheet --sidecar --carry --spool-folder --no-spool")]
    [InlineData("fit", "pool", "--label! --sheet! --output --excess --ignore --categorical --text --features --estimate --assist --nonlinear --reread --ridge --exact --sidecar --report --spool-folder --no-spool")]
    [InlineData("total", "pool", "--label! --sheet! --by --assist --nonlinear --margin --ignore --categorical --text --features --estimate --sidecar --spool-folder --no-spool")]
    [InlineData("predict", "model rows", "--output! --intervals --flag-unusual")]
    [InlineData("evaluate", "pool", "--label! --report --excess --repetitions --seed --ignore --categorical --text --features --estimate --assist --nonlinear --spool-folder --no-spool")]
    public void A_command_keeps_its_arguments_and_options(string name, string arguments, string options)
    {
        Command command = Cli.Build(Clock).Subcommands.Single(c => c.Name == name);

        command.Arguments.Select(a => a.Name).Should().Equal(arguments.Split(' '));
        command.Options.Select(o => o.Name + (o.Required ? "!" : "")).Should().BeEquivalentTo(
            $"{options} --encoding --decimal --date-order --json --missing --scale --no-header --header --worksheet".Split(' '));
        Run($"{name} --help").Succeeded().Output.Should().ContainAll(command.Options.Select(o => o.Description));
    }

    [Fact]
    public void The_manual_names_every_command_and_option()
    {
        IList<Command> commands = Cli.Build(Clock).Subcommands;

        commands.Select(c => c.Name).Should().Equal("plan", "select", "fit", "total", "predict", "evaluate");
        File.ReadAllText(Path.Combine(Checkout, "docs", "tool.md")).Should()
            .ContainAll(commands.SelectMany(c => c.Options.Select(o => $"`{o.Name}").Append($"labeleff {c.Name}")));
    }

    [Theory]
    [InlineData("plan ~pool.csv", "poolRows rank columns targets budget curve notes method labelsForCertificate recommended firstRound without")]
    [InlineData("select ~pool.csv --label price --excess 10% --output ~other.csv", "poolRows rank columns sheet rows newRows expectedExcess seed notes method filledFromPool carried")]
    [InlineData("fit ~pool.csv --sheet ~sheet.csv --label price", "poolRows rank columns labelsUsed labelsMissing coefficients excess target model notes "
        + "method assisted penalty rootMeanSquaredError rSquared suspectRows uncoveredRows excessIfAssisted report rootMeanSquaredErrorRange estimates rootMeanSquaredErrorIfNonlinear rootMeanSquaredErrorWithEveryLabel")]
    [InlineData("fit ~pool.csv --sheet ~sheet.csv --label price --nonlinear", "poolRows rank columns method nonlinear labelsUsed labelsMissing rootMeanSquaredError "
        + "rootMeanSquaredErrorRange rSquared rSquaredRange linearRootMeanSquaredError linearRSquared rootMeanSquaredErrorWithHalfTheLabels suspectRows "
        + "contributions excess model report notes")]
    [InlineData("total ~pool.csv --sheet ~sheet.csv --label price", "poolRows labelsUsed labelsMissing mean total reason assumption randomLabels groups estimates labelsForMargin notes assisted suspectRows")]
    [InlineData("predict ~model.zip ~pool.csv --output ~scored.csv", "rows output scoreColumn unseenCategories notes unusualRows")]
    [InlineData("evaluate ~pool.csv --label price --repetitions 2", "poolRows rank columns target chosen random allLabelsHeldOutRmse repetitions seed report notes")]
    public void A_command_keeps_its_json_fields(string command, string fields)
    {
        SelectAndFill(Houses.Make());
        Run($"{Fit} --output ~model.zip").Succeeded();

        Run($"{command} --json").Json.AsObject().Select(field => field.Key).Should().BeEquivalentTo($"{fields} next".Split(' '));
    }

    [Theory]
    [InlineData("selct", "selct")]
    [InlineData("plan", "Required argument")]
    [InlineData("plan p.csv --labels 0", "whole number from 1")]
    [InlineData("plan p.csv --labels 1.5", "whole number from 1")]
    [InlineData("plan p.csv --excess 5", "between 0 and 1")]
    [InlineData("plan p.csv --excess NaN", "between 0 and 1")]
    [InlineData("plan p.csv --decimal dot", "comma")]
    [InlineData("select p.csv --label y --output s.csv", "one of --labels and --excess")]
    [InlineData("select p.csv --label y --output s.csv --labels 5 --excess 0.1", "one of --labels and --excess")]
    [InlineData("plan p.csv --method ridge", "pivotal, guaranteed")]
    [InlineData("select p.csv --label y --output s.csv --labels 5 --extend --carry old.csv", "go with --extend")]
    [InlineData("fit p.csv --label y --sheet s.csv --nonlinear --assist", "--nonlinear")]
    [InlineData("fit p.csv --label y --sheet s.csv --nonlinear --ridge", "--nonlinear")]
    [InlineData("fit p.csv --label y --sheet s.csv --nonlinear --excess 0.1", "--nonlinear")]
    [InlineData("evaluate p.csv --label y --nonlinear --excess 0.1", "--nonlinear")]
    [InlineData("select p.csv --label Row --output s.csv --labels 5", "other than 'row'")]
    public void Bad_usage_exits_with_2_and_points_to_the_help(string commandLine, string message)
    {
        Outcome outcome = Run(commandLine);

        outcome.ExitCode.Should().Be(2);
        outcome.Error.Should().ContainAll(message, "--help");
        outcome.Output.Should().BeEmpty();
    }

    [Fact]
    public void The_plan_predicts_what_select_takes()
    {
        Save("pool.csv", Houses.Make());

        var plan = Run("plan ~pool.csv --label price --excess 0.05 --labels 80 --json").Json;

        ((int)Run("select ~pool.csv --label price --excess 0.05 --output ~a.csv --json").Json["rows"]).Should().Be((int)plan["targets"][0]["labels"]);
        ((double)Run($"{Select} --json").Json["expectedExcess"]).Should().BeApproximately((double)plan["budget"]["expectedExcess"], 1e-6);
    }

    [Fact]
    public void As_few_labels_as_features_promise_nothing_and_certify_nothing()
    {
        Save("pool.csv", Houses.Make());

        Run(Select.Replace("--labels 80", "--labels 13")).Succeeded().Output.Should().Contain("too few for these features");
        Fill(Houses.Make());

        Run(Fit).Json["excess"].Should().BeNull();
        Run(Fit.Replace(" --json", "")).Succeeded().Output.Should().Contain("unknown, because there are too few labels");
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    [InlineData("tr-TR")]
    public void The_process_locale_changes_nothing(string culture)
    {
        SelectAndFill(Houses.Make());
        const string command = "fit ~pool.csv --sheet ~sheet.csv --label PRICE --excess 0.05";
        Outcome expected = Run(command).Succeeded();

        CultureInfo.CurrentCulture = new CultureInfo(culture);

        Run(command).Should().Be(expected);
    }

    [Fact]
    public void A_cancelled_command_exits_with_130_and_writes_nothing()
    {
        Save("pool.csv", Houses.Make(count: 5000));

        Run(Select, new CancellationToken(canceled: true)).ExitCode.Should().Be(130);

        Directory.GetFiles(Folder).Should().Equal(PathOf("pool.csv"));
    }
}
