using System.Runtime.CompilerServices;

namespace LabelEfficient.ML;

/// <summary>The labels that a fit had read when it failed, so that nobody pays for them twice.</summary>
public sealed class BoughtLabels
{
    // Not Exception.Data, which loggers write out.
    private static readonly ConditionalWeakTable<Exception, BoughtLabels> Carried = [];

    private readonly Dictionary<long, double> _labels = [];

    private BoughtLabels()
    {
    }

    /// <summary>Labels by position in the pool. NaN is a row that had none. One that was infinite is left out.</summary>
    public IReadOnlyDictionary<long, double> Labels => _labels.AsReadOnly();

    /// <summary>
    /// The rows that were chosen. Get the labels that are lacking, and pass them all to its <c>Solve</c> or <c>SolveNonlinear</c>.
    /// It is null on a cluster, where you hold the selection already, and for <c>Kaczmarz</c>, which has none.
    /// </summary>
    public RowSelection? Selection { get; internal set; }

    /// <summary>The labels that came with an error, or with any error inside it; null if none had been read.</summary>
    /// <param name="error">Whatever the fit threw, including a cancellation or the label function's own exception.</param>
    public static BoughtLabels? From(Exception error)
    {
        ArgumentNullException.ThrowIfNull(error);
        IEnumerable<Exception?> inner = error is AggregateException all ? all.InnerExceptions : [error.InnerException];
        return Carried.TryGetValue(error, out BoughtLabels? bought)
            ? bought
            : inner.OfType<Exception>().Select(From).FirstOrDefault(found => found is not null);
    }

    /// <summary>Runs work that notes each label as it reads it. Whatever it throws is thrown on as it is, and carries those.</summary>
    internal static T Keeping<T>(Func<BoughtLabels, T> work)
    {
        var bought = new BoughtLabels();
        try
        {
            return work(bought);
        }
        catch (Exception error)
        {
            bought.SendWith(error);
            throw;
        }
    }

    /// <summary>For work that keeps its labels elsewhere.</summary>
    internal static void Send(Exception error, RowSelection? selection, IEnumerable<KeyValuePair<long, double>> labels)
    {
        var bought = new BoughtLabels { Selection = selection };
        foreach (var (row, label) in labels.Where(label => !double.IsInfinity(label.Value)))
        {
            bought.Add(row, label);
        }

        bought.SendWith(error);
    }

    internal void Add(long row, double label) => _labels[row] = label;

    private void SendWith(Exception error)
    {
        if (_labels.Count > 0)
        {
            Carried.AddOrUpdate(error, this);
        }
    }
}
