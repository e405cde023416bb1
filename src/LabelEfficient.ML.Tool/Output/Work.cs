namespace LabelEfficient.ML.Tool.Output;

/// <summary>What a running command says on standard error, and the token that stops it.</summary>
/// <param name="isTerminal">Whether progress can redraw one line, instead of adding a line each time.</param>
internal sealed class Work(TextWriter error, bool isTerminal, TimeProvider clock, CancellationToken cancellation)
    : IProgress<PassProgress>, IDisposable
{
    private static readonly TimeSpan QuietStart = TimeSpan.FromSeconds(2);

    private readonly TimeSpan _interval = TimeSpan.FromSeconds(isTerminal ? 0.2 : 5);
    private readonly long _start = clock.GetTimestamp();
    private readonly List<string> _notes = [];
    private readonly List<IDisposable> _owned = [];
    private TimeSpan _nextReport = QuietStart;
    private int _drawnLength;

    public CancellationToken Cancellation => cancellation;

    /// <summary>What the library's passes need to report here and to stop. A pool has its own spool, so they keep none.</summary>
    public SelectionOptions Options => new() { Progress = this, CancellationToken = cancellation, Spool = false };

    /// <summary>Where a pool's spool goes once it outgrows memory; null to keep none, and read the pool for every pass.</summary>
    public string? SpoolFolder { get; init; }

    public IReadOnlyList<string> Notes => _notes;

    /// <summary>Work that stops with this, and says nothing.</summary>
    public Work Quiet() => new(TextWriter.Null, isTerminal: false, clock, cancellation) { SpoolFolder = SpoolFolder };

    /// <summary>Keeps a resource until the command ends.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    public void Dispose() => _owned.ForEach(resource => resource.Dispose());

    /// <summary>Says a thing once, however often it is noticed.</summary>
    public void Note(string message)
    {
        if (!_notes.Contains(message))
        {
            _notes.Add(message);
            Say($"note: {message}");
        }
    }

    public void Say(string line)
    {
        lock (_notes)
        {
            ClearProgress();
            error.WriteLine(Printable.Text(line));
        }
    }

    public void Advance(string step, long rowsRead, long? totalRows)
    {
        cancellation.ThrowIfCancellationRequested();
        Report(new PassProgress(step, rowsRead, totalRows));
    }

    public void Report(PassProgress value)
    {
        lock (_notes)
        {
            TimeSpan now = clock.GetElapsedTime(_start);
            if (now < _nextReport)
            {
                return;
            }

            _nextReport = now + _interval;
            string line = value.TotalRows is long total and > 0
                ? $"{value.Step}: {100 * value.RowsRead / total}%"
                : $"{value.Step}: {value.RowsRead:N0} rows";
            error.Write(isTerminal ? $"\r{line.PadRight(_drawnLength)}" : line + error.NewLine);
            _drawnLength = isTerminal ? line.Length : 0;
        }
    }

    public void ClearProgress()
    {
        if (_drawnLength > 0)
        {
            error.Write($"\r{new string(' ', _drawnLength)}\r");
            _drawnLength = 0;
        }
    }
}
