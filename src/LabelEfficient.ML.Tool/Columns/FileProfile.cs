using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Tool.Columns;

/// <summary>One pass over a table: how many rows it has, and how each column is spelled.</summary>
internal sealed partial class FileProfile
{
    private readonly ColumnProfile?[] _byIndex;

    private FileProfile(CsvFile file, Func<int, bool> include)
    {
        File = file;
        _byIndex = [.. file.Names.Select((name, i) => include(i) ? new ColumnProfile(name, i) : null)];
        Columns = [.. _byIndex.OfType<ColumnProfile>()];
    }

    public CsvFile File { get; }

    /// <summary>The columns that were read.</summary>
    public IReadOnlyList<ColumnProfile> Columns { get; }

    public long RowCount { get; private set; }

    /// <summary>The columns worth copying: all but those that a trailing separator makes.</summary>
    public IEnumerable<int> RealColumns =>
        Enumerable.Range(0, File.Names.Count).Where(i => !File.IsUnnamed(i) || _byIndex[i] is not { Filled: 0 });

    /// <summary>The decimal mark for numbers that are written next to this file's.</summary>
    public Spelling NumberSpelling => Evidence(Spelling.DecimalPoint) ?? File.Options.Numbers ?? Spelling.DecimalPoint;

    public ColumnProfile this[int column] => _byIndex[column] ?? throw new InvalidOperationException($"Column {column} was not read.");

    public static FileProfile Scan(CsvFile file, Func<int, bool> include, Work work, bool allowShortRows = false)
    {
        var profile = new FileProfile(file, include);
        ColumnProfile[] columns = [.. profile.Columns];
        using RowReader rows = file.ReadRows(allowShortRows);
        (long lastLine, long totalsHeadings, bool lastIsHeadedTotal) = (0, 0, false);
        while (rows.Read())
        {
            lastLine = rows.Line;
            foreach (ColumnProfile column in columns)
            {
                column.Add(rows[column.Index], lastLine);
            }

            lastIsHeadedTotal = TotalsHeading().IsMatch(rows[0].Span);
            totalsHeadings += lastIsHeadedTotal ? 1 : 0;
            work.Advance("Reading columns", rows.Index + 1, null);
        }

        profile.RowCount = rows.Index + 1;
        if (profile.RowCount == 0)
        {
            throw new InputException($"{file.Path} has a header but no rows.");
        }

        return (lastIsHeadedTotal && totalsHeadings == 1) || profile.EndsWithSums()
            ? throw InputException.At(file.Path, lastLine, "this looks like a row of totals. Remove it, or move it up if it is data.")
            : profile;
    }

    /// <summary>Settles how a column of numbers or dates is spelled: by its own cells, then the file's, then the options.</summary>
    /// <param name="either">Either spelling of the kind of value that the column must hold.</param>
    /// <param name="remedy">What to do about a cell that is not such a value.</param>
    public Spelling SpellingOf(int index, Spelling either, string remedy)
    {
        ColumnProfile column = this[index];
        Spelling best = column[either].Count >= column[either.Rival()].Count ? either : either.Rival();
        if (column[best].FirstFailure is { } stray)
        {
            string problem = double.IsNaN(best.Rival().Read(stray.Text))
                ? best.IsDate() ? "is not a date" : "is not a number"
                : best.IsDate() ? "has its day and month in another order than the rest" : "has another decimal mark than the rest";
            throw Fault(column, stray, $"{problem}. {remedy}");
        }

        if (!column.Allows(best.Rival()) || column.FirstAmbiguous is not { } ambiguous)
        {
            return best;
        }

        if (best.IsDate())
        {
            return Evidence(best) ?? File.Options.Dates
                ?? throw Fault(column, ambiguous, "could have the day or the month first. Give --date-order dmy or --date-order mdy.");
        }

        bool isPlainCsv = File.Separator == ',' && !ambiguous.Text.Contains(',');
        return Evidence(best) ?? File.Options.Numbers ?? (isPlainCsv
            ? Spelling.DecimalPoint
            : throw Fault(column, ambiguous, "could have a decimal mark or a thousands separator. Give --decimal point or --decimal comma."));
    }

    public InputException Fault(ColumnProfile column, CellExample cell, string problem) =>
        InputException.At(File.Path, cell.Line, $"{CellText.Quote(cell.Text)} in column {CellText.Quote(column.Name)} {problem}");

    // The spelling on which all the columns that allow only one agree.
    private Spelling? Evidence(Spelling either)
    {
        Spelling[] shown = [.. new[] { either, either.Rival() }.Where(s => Columns.Any(c => c.Allows(s) && !c.Allows(s.Rival())))];
        return shown is [Spelling only] ? only : null;
    }

    // Too few rows, or values that are mostly zero, could add up by chance.
    private bool EndsWithSums() =>
        RowCount >= 20 && Columns.Any(column => column.Values.Skip(10).Any() && new[] { Spelling.DecimalPoint, Spelling.DecimalComma }.Any(spelling =>
            column.Allows(spelling) && column[spelling] is { Min: >= 0, Last: > 0 } tally && Math.Abs(tally.Sum - (2 * tally.Last)) <= 1e-9 * tally.Last));

    [GeneratedRegex("^((grand )?totals?|sum|summe|gesamt):?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TotalsHeading();
}
