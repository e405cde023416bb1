namespace LabelEfficient.ML.Tool.Tables;

/// <summary>Works on several items at once, and gives the results in order. Only a few are ever held.</summary>
internal static class OrderedWork
{
    private const int MostAhead = 16;

    public static IEnumerable<TResult> Map<T, TResult>(IEnumerable<T> items, Func<T, TResult> work)
    {
        int ahead = Math.Min(2 * Environment.ProcessorCount, MostAhead);
        Queue<Task<TResult>> running = [];
        try
        {
            foreach (T item in items)
            {
                running.Enqueue(Task.Run(() => work(item)));
                if (running.Count > ahead)
                {
                    yield return running.Dequeue().GetAwaiter().GetResult();
                }
            }

            while (running.Count > 0)
            {
                yield return running.Dequeue().GetAwaiter().GetResult();
            }
        }
        finally
        {
            // No work may outlive the files that it reads. WaitAny does not throw what abandoned work threw.
            Task.WaitAny(Task.WhenAll(running));
        }
    }
}
