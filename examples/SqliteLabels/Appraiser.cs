using System.Globalization;

namespace SqliteLabels;

/// <summary>Stands in for whoever sells the labels: a person, a laboratory or a paid service. Only it knows the prices.</summary>
internal sealed class Appraiser(string csvPath)
{
    private const int PriceField = 6;

    // No field of this file holds a comma. A diamond's id is its row number, counting from 1.
    private readonly string[][] _rows = [.. File.ReadLines(csvPath).Skip(1).Select(line => line.Replace("\"", "").Split(','))];

    /// <summary>The number of prices asked for.</summary>
    public int Appraisals { get; private set; }

    /// <summary>What is free to know of each diamond: its id, and every field but the price.</summary>
    public IEnumerable<object[]> Catalogue => _rows.Select(object[] (row, i) => [i + 1, .. row[..PriceField], .. row[(PriceField + 1)..]]);

    public Task<double[]> AppraiseAsync(long[] ids, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Appraisals += ids.Length;
        return Task.FromResult(Array.ConvertAll(ids, id => double.Parse(_rows[id - 1][PriceField], CultureInfo.InvariantCulture)));
    }
}
