using System.IO.Compression;
using System.Text;
using LabelEfficient.ML.Tool.Files;

namespace LabelEfficient.ML.Tool.Csv;

/// <summary>The bytes of a text file, unpacked if it is gzipped.</summary>
internal sealed record CsvSource(string Path, bool IsGzipped)
{
    private const int MostGrowth = 200;
    private const long AlwaysAllowedBytes = 256 << 20;

    public Stream Open()
    {
        FileStream file = InputFile.Open(Path);
        if (!IsGzipped)
        {
            return file;
        }

        long limit = Math.Max(AlwaysAllowedBytes, MostGrowth * file.Length);
        string excess = $"{Path} unpacks to more than {AlwaysAllowedBytes >> 20} MB and {MostGrowth} times its size, which is the limit. "
            + "If that is right, unpack it with gunzip first.";
        return new UnpackedStream(new GZipStream(file, CompressionMode.Decompress), Path, limit, excess);
    }

    public Stream OpenAsUtf8(Encoding encoding) =>
        encoding.CodePage == Encoding.UTF8.CodePage ? Open() : Encoding.CreateTranscodingStream(Open(), encoding, Encoding.UTF8);
}
