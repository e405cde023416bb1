using System.Text;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tests.Data;

/// <summary>Files held in memory, which count how often one is read to its end.</summary>
internal sealed class TextFiles(params string[] texts) : IMultiStreamSource
{
    private int _readings;

    public string[] Texts => texts;

    public int Readings => _readings;

    /// <summary>Called after each line, with its number from 1.</summary>
    public Action<int> OnLine { get; set; }

    public int Count => texts.Length;

    public string GetPathOrNull(int index) => $"part{index}.csv";

    public Stream Open(int index) => new MemoryStream(Encoding.UTF8.GetBytes(texts[index]));

    public TextReader OpenTextReader(int index) => new Reader(this, texts[index]);

    private sealed class Reader(TextFiles files, string text) : StringReader(text)
    {
        private int _lines;

        public override string ReadLine()
        {
            string line = base.ReadLine();
            Interlocked.Add(ref files._readings, line is null ? 1 : 0);
            files.OnLine?.Invoke(++_lines);
            return line;
        }
    }
}
