using System.Collections.Concurrent;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>Lets a pass read raw texts, though a block holds only numbers: each row gets a ticket, which is good once.</summary>
internal sealed class TextTickets
{
    private readonly ConcurrentDictionary<long, string[]> _waiting = new();
    private long _last;

    public Func<double> Reader(DataViewRow row, DataViewSchema.Column column)
    {
        Func<string[]> read = TextColumn.Reader(row, column);
        return () =>
        {
            long ticket = Interlocked.Increment(ref _last);
            _waiting[ticket] = read();
            return ticket;
        };
    }

    public string[] Redeem(double ticket) =>
        _waiting.TryRemove((long)ticket, out string[]? texts) ? texts : throw new InvalidOperationException("A text was read twice.");
}
