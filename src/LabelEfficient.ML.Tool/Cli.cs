using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Globalization;

namespace LabelEfficient.ML.Tool;

/// <summary>Parses the command line, runs a command, and turns its outcome into output and an exit code.</summary>
internal static class Cli
{
    public const int Failed = 1;
    public const int BadUsage = 2;
    public const int Cancelled = 130;

    public static RootCommand Build()
    {
        var root = new RootCommand("Choose which rows of a CSV file to label, then fit least squares on those rows alone.");
        foreach (ToolCommand command in new ToolCommand[] { new PlanCommand(), new SelectCommand(), new FitCommand(), new PredictCommand(), new EvaluateCommand() })
        {
            command.SetAction((parsed, cancellation) => Task.Run(() => Execute(command, parsed, cancellation), CancellationToken.None));
            root.Add(command);
        }

        return root;
    }

    public static async Task<int> RunAsync(string[] args, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        // Options, messages and results are spelled one way in every locale.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

        // With response files on, a column called @home could not be named.
        ParseResult parsed = Build().Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is not ParseErrorAction)
        {
            return await parsed.InvokeAsync(new InvocationConfiguration { Output = output, Error = error }, cancellation);
        }

        foreach (ParseError problem in parsed.Errors)
        {
            error.WriteLine($"error: {Printable.Text(problem.Message)}");
        }

        error.WriteLine($"See labeleff {(parsed.CommandResult.Command is ToolCommand command ? command.Name + " " : "")}--help.");
        return BadUsage;
    }

    private static int Execute(ToolCommand command, ParseResult parsed, CancellationToken cancellation)
    {
        (TextWriter output, TextWriter error) = (parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
        var work = new Work(error, error == Console.Error && !Console.IsErrorRedirected, TimeProvider.System, cancellation);
        var printer = new Printer(output, output == Console.Out && !Console.IsOutputRedirected);
        try
        {
            Result result = command.Run(parsed, work);
            work.ClearProgress();
            if (parsed.GetValue(command.Json))
            {
                printer.Json(result.Json, work.Notes);
            }
            else
            {
                result.Print(printer);
            }

            return 0;
        }
        catch (OperationCanceledException)
        {
            work.Say("Cancelled. Nothing was written.");
            return Cancelled;
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException or InvalidDataException or ArgumentException or InvalidOperationException)
        {
            work.Say($"error: {MessageOf(e)}");
            return Failed;
        }
    }

    // The name of a library parameter, which .NET appends, means nothing on the command line.
    private static string MessageOf(Exception e) =>
        e is ArgumentException { ParamName: string name } ? e.Message.Split($" (Parameter '{name}')")[0] : e.Message;
}
