using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Features;

/// <summary>Lists of strings as annotations of a schema's column.</summary>
internal static class TextAnnotations
{
    /// <summary>An empty list adds nothing.</summary>
    public static void AddTexts(this DataViewSchema.Annotations.Builder builder, string kind, IEnumerable<string> texts)
    {
        ReadOnlyMemory<char>[] items = [.. texts.Select(text => text.AsMemory())];
        var buffer = new VBuffer<ReadOnlyMemory<char>>(items.Length, items);
        if (items.Length > 0)
        {
            var type = new VectorDataViewType(TextDataViewType.Instance, items.Length);
            builder.Add(kind, type, (ref VBuffer<ReadOnlyMemory<char>> value) => buffer.CopyTo(ref value));
        }
    }

    public static string[] GetTexts(this DataViewSchema.Annotations annotations, string kind)
    {
        VBuffer<ReadOnlyMemory<char>> buffer = default;
        if (annotations.Schema.GetColumnOrNull(kind) is not null)
        {
            annotations.GetValue(kind, ref buffer);
        }

        return [.. buffer.DenseValues().Select(text => text.ToString())];
    }
}
