namespace Audit;

internal sealed record Invoice(string Region, float Billed);

/// <summary>Made-up invoices, of which about one in eight bills too much.</summary>
internal sealed class Ledger
{
    private static readonly string[] Regions = ["north", "south", "west"];

    private readonly double[] _overpaid;

    public Ledger(int count)
    {
        var random = new Random(1);
        Invoices = [.. Enumerable.Range(0, count).Select(_ => new Invoice(Regions[random.Next(3)], 50 * MathF.Pow(40, random.NextSingle())))];
        _overpaid = [.. Invoices.Select(invoice =>
            random.NextDouble() < (invoice.Region == "west" ? 0.25 : 0.06) ? Math.Round(0.5 * invoice.Billed * random.NextDouble(), 2) : 0)];
    }

    public IReadOnlyList<Invoice> Invoices { get; }

    /// <summary>What checking every invoice would find. A real audit never learns this.</summary>
    public double TrueTotal => _overpaid.Sum();

    /// <summary>Stands in for an auditor, who finds how much one invoice was overpaid.</summary>
    public double Check(long row) => _overpaid[row];
}
