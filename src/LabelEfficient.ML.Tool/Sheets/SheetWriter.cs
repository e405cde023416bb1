using System.Globalization;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>A row to write into a sheet.</summary>
/// <param name="Row">Its 0-based position in the pool.</param>
/// <param name="Carried">Its label, if that comes from an earlier sheet.</param>
internal readonly record struct SheetLine(long Row, double? Carried = null);

/// <summary>Writes a sheet of any format and its sidecar.</summary>
/// <param name="lines">The rows to add, in order.</param>
/// <param name="known">The pool's own labels for them.</param>
internal sealed class SheetWriter(Pool pool, Sidecar record, IReadOnlyList<SheetLine> lines, PoolLabels known, Work work)
{
    private const int NotInPool = -1;

    /// <summary>The positions of the pool's columns that a sheet shows, by their names there: all but the label.</summary>
    private readonly Dictionary<string, int> _shown = pool.Profile.RealColumns
        .Where(i => !pool.Choices.IsLabel(pool.File.Names[i]) && pool.File.HasCells(i))
        .ToDictionary(i => Sheet.NameFor(pool.File.Names[i]), TableFile.NameComparer);

    private readonly Dictionary<int, ColumnReader> _readers = pool.Readers.ToDictionary(reader => reader.Index);
    private readonly Spelling _usual = pool.Profile.Spellings.ForNewNumbers;
    private readonly string _mark = pool.File.NeedsVersion4 || pool.Columns.Any(column => column.NeedsVersion4) ? Sheet.Version4Mark
        : pool.Columns.Any(column => column.NeedsVersion3) ? Sheet.Version3Mark
        : "";

    /// <returns>The sidecar's path, or null if the sheet holds it.</returns>
    public string? WriteNew(string path, Action checkDestination)
    {
        SheetFormat format = SheetFormat.For(path, pool.File);
        IEnumerable<string> own = _shown.OrderBy(column => column.Value).Select(column => column.Key);
        string[] method = record.WeightsFollowFromRows && _mark.Length == 0 ? [] : [Sheet.MethodColumn];
        string[] names = [Sheet.RowColumn, .. own, .. method, pool.Choices.Label!];
        OutputColumn[] columns = Describe(names, names.Length - 1, numbers: null);
        return Write(path, checkDestination, (stream, sidecar) => format.Write(stream, new(columns, Rows(columns), sidecar)));
    }

    /// <summary>Keeps all that the sheet holds, and adds the lines after it.</summary>
    /// <returns>The sidecar's path, or null if the sheet holds it.</returns>
    public string? WriteExtended(string path, Sheet sheet, Action checkDestination)
    {
        SheetFormat format = SheetFormat.For(path, pool.File, sheet.File);

        // Numbers follow the sheet's decimal mark, which a spreadsheet may have changed.
        OutputColumn[] columns = Describe(sheet.File.Names, sheet.LabelColumn, sheet.Profile.Spellings.ForNewNumbers);
        return Write(path, checkDestination, (stream, sidecar) =>
        {
            bool holdsSidecar = format.CanAppendTo(sheet.File)
                ? format.Append(stream, sheet.File, new(columns, Rows(columns), sidecar))
                : format.Write(stream, new(columns, Converted(sheet, columns).Concat(Rows(columns)), sidecar));
            sheet.File.EnsureUnchanged();
            return holdsSidecar;
        });
    }

    // A label is written as the number that it was read as, since the new file may not show how to read it.
    private IEnumerable<string[]> Converted(Sheet sheet, OutputColumn[] columns)
    {
        work.Note($"Only the values of {sheet.File.Path} are carried into the other format, without its formulas or other worksheets.");
        bool isPlain = sheet.Words is null && sheet.Profile[sheet.LabelColumn].Tallies.Units.Unit == Units.None;
        foreach (SheetRow row in sheet.Lines)
        {
            string[] cells = [.. row.Cells];
            if (isPlain && !double.IsNaN(row.Label))
            {
                cells[sheet.LabelColumn] = NumberText.Format(row.Label, columns[sheet.LabelColumn].Spelling!.Value);
            }

            yield return cells;
        }
    }

    private int InPool(string name) => _shown.GetValueOrDefault(name, NotInPool);

    private OutputColumn[] Describe(IEnumerable<string> names, int labelColumn, Spelling? numbers)
    {
        Spelling usual = numbers ?? _usual;
        return [.. names.Select((name, i) => _readers.GetValueOrDefault(InPool(name)) switch
        {
            _ when i == labelColumn || Sheet.IsRowColumn(name) => new OutputColumn(name, usual)
            {
                IsLabel = i == labelColumn,
                MayHoldWords = known.AreWords || pool.Estimates.Any(estimate => estimate.Words is not null),
            },
            null => new OutputColumn(name) { MayHoldNumbers = usual == Spelling.DecimalPoint },
            { Column.Kind: ColumnKind.Text } => new OutputColumn(name),
            { Spelling: Spelling.Duration } => new OutputColumn(name),
            var reader => new OutputColumn(name, reader.Spelling.IsDate() ? reader.Spelling : numbers ?? reader.Spelling),
        })];
    }

    private string[][] Rows(OutputColumn[] columns)
    {
        int[] sources = [.. columns.Select(column => column.IsLabel ? NotInPool : InPool(column.Name))];
        Dictionary<long, int> positions = lines.Select((line, i) => (line.Row, i)).ToDictionary();
        string[][] rows = new string[lines.Count][];
        foreach (Row row in pool.RowsAt(positions.Keys.Order(), sources.Where(i => i != NotInPool), "Writing the sheet", work))
        {
            int position = positions[row.Index];
            rows[position] = [.. columns.Select((column, i) => Cell(column, sources[i], row, lines[position]))];
        }

        return rows;
    }

    private string Cell(OutputColumn column, int source, Row row, SheetLine line)
    {
        if (source == NotInPool)
        {
            return Sheet.IsRowColumn(column.Name) ? (row.Index + 1).ToString(CultureInfo.InvariantCulture)
                : Sheet.IsMethodColumn(column.Name) ? (line.Carried is null ? record.MethodName : Sheet.Carried) + _mark
                : !column.IsLabel ? ""
                : line.Carried is double label ? NumberText.Format(label, column.Spelling!.Value)
                : known.Cell(row.Index, _usual, column.Spelling!.Value);
        }

        string text = row[source];
        ColumnReader? reader = _readers.GetValueOrDefault(source);
        bool hasOtherMark = reader is { Column.Kind: ColumnKind.Number } && reader.Spelling != column.Spelling;
        return hasOtherMark && text.AsSpan().ContainsAny('.', ',') && reader!.Spelling.Read(text) is double value and not double.NaN
            ? NumberText.Format(value, column.Spelling!.Value)
            : text;
    }

    private string? Write(string path, Action checkDestination, Func<Stream, byte[], bool> writeSheet)
    {
        byte[] content = record.ToBytes();
        using var sheet = new StagedFile(path);
        string? sidecarPath = writeSheet(sheet.Stream, content) ? null : Sidecar.PathFor(path);
        using StagedFile? sidecar = sidecarPath is null ? null : new StagedFile(sidecarPath);
        sidecar?.Stream.Write(content);

        // Labels may have been saved there while the rows were being chosen.
        checkDestination();

        // The sheet goes first: it is the one that a spreadsheet may have locked, and it can do without its sidecar.
        sheet.Commit();
        sidecar?.Commit();
        return sidecarPath;
    }
}
