namespace LabelEfficient.ML.Tool.Faults;

/// <summary>A fault in the user's files or options. Its message names the cause and the remedy.</summary>
internal sealed class InputException(string message, Exception? inner = null) : Exception(message, inner)
{
    private const int MostProblemsShown = 40;

    /// <summary>One message for each thing that is wrong.</summary>
    public IReadOnlyList<string> Problems { get; private init; } = [message];

    public static InputException At(Place place, string message) => new($"{place}: {message}");

    /// <summary>Converts every item before it fails, so that one run reports all the bad ones.</summary>
    public static TResult[] Gather<T, TResult>(IEnumerable<T> items, Func<T, TResult> convert)
    {
        List<TResult> results = [];
        List<string> problems = [];
        foreach (T item in items)
        {
            try
            {
                results.Add(convert(item));
            }
            catch (InputException e)
            {
                problems.AddRange(e.Problems);
            }
        }

        if (problems.Count > MostProblemsShown)
        {
            problems = [.. problems.Take(MostProblemsShown), $"{problems.Count - MostProblemsShown:N0} more columns have faults."];
        }

        return problems.Count == 0 ? [.. results] : throw new InputException(string.Join(' ', problems)) { Problems = problems };
    }
}
