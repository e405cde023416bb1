using System.Globalization;
using System.Text;
using System.Text.Unicode;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Tables;
using Parquet.Schema;

namespace LabelEfficient.ML.Tool.ParquetFiles;

/// <summary>One column of a row group. Its values become the text that a CSV file would have for them, without loss.</summary>
internal abstract class ParquetColumn
{
    // Called through dynamic, which finds the type of the values.
    public static ParquetColumn Of<T>(ColumnValues<T> data, DataField field, int rowCount)
        where T : struct
    {
        var cells = new T?[rowCount];
        ReadOnlySpan<T> values = data.Values.Span;
        ReadOnlySpan<int> levels = data.Definitions.Span;
        for (int row = 0, next = 0; row < rowCount; row++)
        {
            cells[row] = levels.IsEmpty || levels[row] == field.MaxDefinitionLevel ? values[next++] : null;
        }

        return new Typed<T>(cells, field);
    }

    public abstract void AddTo(CellColumnBuilder builder, int start, int count);

    private static string Text<T>(T value, DataField field) => value switch
    {
        int or long when field is TimeDataField time => Clock(Convert.ToInt64(value, CultureInfo.InvariantCulture), time),
        ReadOnlyMemory<char> text => text.ToString(),
        ReadOnlyMemory<byte> bytes => Utf8.IsValid(bytes.Span) ? Encoding.UTF8.GetString(bytes.Span) : Convert.ToHexString(bytes.Span),
        bool truth => truth ? "true" : "false",
        DateTime date => DateText.Exact(date),
        DateOnly date => DateText.Exact(date.ToDateTime(default)),
        IFormattable other => other.ToString(null, CultureInfo.InvariantCulture),
        _ => value?.ToString() ?? "",
    };

    private static string Clock(long count, TimeDataField field)
    {
        long ticks = field.Precision switch
        {
            TimeUnitPrecision.Millis => count * TimeSpan.TicksPerMillisecond,
            TimeUnitPrecision.Micros => count * TimeSpan.TicksPerMicrosecond,
            _ => count / TimeSpan.NanosecondsPerTick,
        };
        return new DateTime(Math.Clamp(ticks, 0, TimeSpan.TicksPerDay - 1)).ToString("HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);
    }

    private sealed class Typed<T>(T?[] cells, DataField field) : ParquetColumn
        where T : struct
    {
        public override void AddTo(CellColumnBuilder builder, int start, int count)
        {
            builder.HasTypedFractions = default(T) is double or float or decimal or Half;
            byte[] buffer = new byte[256];
            foreach (T? cell in cells.AsSpan(start, count))
            {
                string text = cell is T value ? Text(value, field) : "";
                bool fits = Encoding.UTF8.TryGetBytes(text, buffer, out int length);
                builder.Add(fits ? buffer.AsSpan(0, length) : Encoding.UTF8.GetBytes(text));
            }
        }
    }
}
