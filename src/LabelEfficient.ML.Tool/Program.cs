using System.Text;
using LabelEfficient.ML.Tool;

// Column names can be in any script, whatever the locale says.
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
return await Cli.RunAsync(args, Console.Out, Console.Error, TimeProvider.System);
