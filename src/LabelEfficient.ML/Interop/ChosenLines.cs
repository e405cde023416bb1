using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Interop;

/// <summary>
/// Text files with every row blanked but some. The loader parses each cell that a cursor might fetch, but skips a blank line,
/// and still counts it when it names a line in an error. This serves one cursor at a time.
/// </summary>
internal sealed class ChosenLines : IMultiStreamSource
{
    private readonly TextOrigin _text;
    private readonly CancellationToken _cancellation;
    private long _row;
    private int _next;

    private ChosenLines(TextOrigin text, long[] rows, IDataView view, CancellationToken cancellation)
    {
        (_text, _cancellation) = (text, cancellation);

        // Until its first row, the loader takes a line that starts with # for a comment.
        Rows = text.HasHeader || rows is [0, ..] ? rows : [0, .. rows];
        View = ViewStep.Of(view).LazyOn(text.Loader.Load(this));
    }

    /// <summary>The positions in the whole view of the rows that are left, ascending. One may be listed twice, and is served once.</summary>
    public long[] Rows { get; }

    /// <summary>The pipeline on those rows. It ends early if it is cancelled.</summary>
    public IDataView View { get; }

    public int Count => _text.Files.Count;

    /// <summary>Null unless each row of the view is made from one line alone.</summary>
    public static ChosenLines? Of(IDataView view, long[] rows, CancellationToken cancellation) =>
        TextOrigin.Find(view) is { RowsSpanLines: false } text
        && (text.HasHeader || text.Files.Count == 1)
        && ViewStep.Of(view).Lineage.SkipLast(1).All(step => step.MapsEachRow)
            ? new ChosenLines(text, rows, view, cancellation)
            : null;

    public string GetPathOrNull(int index) => _text.Files.GetPathOrNull(index);

    public Stream Open(int index) => throw new NotSupportedException("The text loader reads lines, not bytes.");

    public TextReader OpenTextReader(int index)
    {
        if (index == 0)
        {
            (_row, _next) = (0, 0);
        }

        return new Reader(this, _text.Files.OpenTextReader(index));
    }

    private bool NextRowIsChosen()
    {
        int first = _next;
        while (_next < Rows.Length && Rows[_next] == _row)
        {
            _next++;
        }

        _row++;
        return _next > first;
    }

    /// <summary>Tells rows from other lines by the loader's own rules.</summary>
    private sealed class Reader(ChosenLines lines, TextReader file) : TextReader
    {
        private bool _hasBegun;

        public override string? ReadLine()
        {
            if (lines._next == lines.Rows.Length || lines._cancellation.IsCancellationRequested || file.ReadLine() is not { } line)
            {
                return null;
            }

            return !IsRow(line) || lines.NextRowIsChosen() ? line : "";
        }

        protected override void Dispose(bool disposing)
        {
            file.Dispose();
            base.Dispose(disposing);
        }

        private bool IsRow(string line)
        {
            if (_hasBegun)
            {
                return line is not ([] or ['/', '/', ..]);
            }

            _hasBegun = line is not ([] or ['#', ..]) && !line.StartsWith("//", StringComparison.CurrentCulture);
            return _hasBegun && !lines._text.HasHeader;
        }
    }
}
