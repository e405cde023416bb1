namespace LabelEfficient.ML.Tool;

/// <summary>A fault in the user's files or options. Its message names the cause and the remedy.</summary>
internal sealed class InputException(string message, Exception? inner = null) : Exception(message, inner)
{
    public static InputException At(string path, long line, string message) => new($"{path}, line {line}: {message}");
}
