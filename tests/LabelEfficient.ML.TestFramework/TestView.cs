using System.Collections.Concurrent;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.TestFramework;

/// <summary>
/// Rows in memory as a data view that computes a value only when asked, and counts the labels that it gives out.
/// Its columns are Features and Row, and Label, Weight and Estimate where given.
/// </summary>
public sealed class TestView(double[][] features, double[] labels = null) : IDataView
{
    private DataViewSchema _schema;
    private int _passes;
    private int _openCursors;

    public double[] Weights { get; init; }

    public double[] Estimates { get; init; }

    public bool AsDouble { get; init; }

    public bool Sparse { get; init; }

    public bool KnowsCount { get; init; } = true;

    public int? DeclaredWidth { get; init; }

    public string[] SlotNames { get; init; }

    /// <summary>From the pass and the position to the row to serve, or -1 to end there. It may throw.</summary>
    public Func<int, int, int> Serve { get; set; }

    /// <summary>One entry for each call of the label's getter.</summary>
    public ConcurrentQueue<long> LabelReads { get; } = new();

    public int Passes => _passes;

    public int OpenCursors => _openCursors;

    public bool CanShuffle => false;

    public DataViewSchema Schema => _schema ??= BuildSchema();

    private double[][] Features => features;

    private double[] Labels => labels;

    public long? GetRowCount() => KnowsCount ? features.Length : null;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random rand = null)
    {
        Interlocked.Increment(ref _openCursors);
        return new Cursor(this, [.. (columnsNeeded ?? []).Select(column => column.Index)]);
    }

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random rand = null) =>
        [GetRowCursor(columnsNeeded, rand)];

    private DataViewSchema BuildSchema()
    {
        NumberDataViewType number = AsDouble ? NumberDataViewType.Double : NumberDataViewType.Single;
        int width = DeclaredWidth ?? features[0].Length;
        var annotations = new DataViewSchema.Annotations.Builder();
        if (SlotNames is not null)
        {
            annotations.Add(
                "SlotNames",
                new VectorDataViewType(TextDataViewType.Instance, width),
                (ref VBuffer<ReadOnlyMemory<char>> names) => names = new(width, [.. SlotNames.Select(name => name.AsMemory())]));
        }

        var builder = new DataViewSchema.Builder();
        builder.AddColumn("Features", new VectorDataViewType(number, width), annotations.ToAnnotations());
        builder.AddColumn("Row", NumberDataViewType.Int64);
        if (labels is not null)
        {
            builder.AddColumn("Label", number);
        }

        if (Weights is not null)
        {
            builder.AddColumn("Weight", number);
        }

        if (Estimates is not null)
        {
            builder.AddColumn("Estimate", number);
        }

        return builder.ToSchema();
    }

    private sealed class Cursor(TestView view, HashSet<int> active) : DataViewRowCursor
    {
        private int _position = -1;
        private int _row = -1;
        private int _pass;
        private bool _disposed;

        public override long Position => _row < 0 ? -1 : _position;

        public override long Batch => 0;

        public override DataViewSchema Schema => view.Schema;

        public override bool MoveNext()
        {
            _pass = ++_position == 0 ? Interlocked.Increment(ref view._passes) : _pass;
            _row = view.Serve?.Invoke(_pass, _position) ?? _position;
            _row = _row < view.Features.Length ? _row : -1;
            return _row >= 0;
        }

        public override bool IsColumnActive(DataViewSchema.Column column) => active.Contains(column.Index);

        public override ValueGetter<DataViewRowId> GetIdGetter() => (ref DataViewRowId id) => id = new((ulong)_position, 0);

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column)
        {
            Func<double> number = column.Name == "Label" ? ReadLabel : column.Name == "Weight" ? () => view.Weights[_row] : () => view.Estimates[_row];
            Delegate getter = (column.Name, view.AsDouble) switch
            {
                _ when !IsColumnActive(column) => throw new InvalidOperationException($"{column.Name} is not active."),
                ("Features", true) => VectorGetter<double>(),
                ("Features", false) => VectorGetter<float>(),
                ("Row", _) => new ValueGetter<long>((ref long value) => value = _row),
                (_, true) => new ValueGetter<double>((ref double value) => value = number()),
                (_, false) => new ValueGetter<float>((ref float value) => value = (float)number()),
            };
            return (ValueGetter<TValue>)getter;
        }

        protected override void Dispose(bool disposing)
        {
            if (!_disposed)
            {
                _disposed = true;
                Interlocked.Decrement(ref view._openCursors);
            }

            base.Dispose(disposing);
        }

        private double ReadLabel()
        {
            view.LabelReads.Enqueue(_row);
            return view.Labels[_row];
        }

        private ValueGetter<VBuffer<T>> VectorGetter<T>()
            where T : System.Numerics.INumber<T> => (ref VBuffer<T> value) =>
            {
                double[] row = view.Features[_row];
                var editor = VBufferEditor.Create(ref value, row.Length, view.Sparse ? row.Count(x => x != 0) : row.Length);
                bool dense = editor.Values.Length == row.Length;
                for (int j = 0, next = 0; j < row.Length; j++)
                {
                    if (dense)
                    {
                        editor.Values[j] = T.CreateTruncating(row[j]);
                    }
                    else if (row[j] != 0)
                    {
                        editor.Indices[next] = j;
                        editor.Values[next++] = T.CreateTruncating(row[j]);
                    }
                }

                value = editor.Commit();
            };
    }
}
