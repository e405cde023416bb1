using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>The parts of an .xlsx file, within the limits on what they may unpack to. Strict workbooks differ only in namespaces.</summary>
internal sealed class XlsxPackage : IDisposable
{
    private const int MostGrowth = 200;
    private const long AlwaysAllowedBytes = 64 << 20;
    private const long MostBytes = 4L << 30;
    private const int LargestItemBytes = 16 << 20;

    private static readonly XmlReaderSettings Settings = new() { DtdProcessing = DtdProcessing.Prohibit, CloseInput = true };

    public XlsxPackage(string path)
    {
        Path = path;
        FileStream stream = InputFile.Open(path);
        try
        {
            Archive = new ZipArchive(stream, ZipArchiveMode.Read);
            long limit = Math.Clamp(MostGrowth * stream.Length, AlwaysAllowedBytes, MostBytes);
            if (Archive.Entries.Sum(entry => (double)entry.Length) > limit)
            {
                throw new InputException($"{path} unpacks to more than {limit >> 20:N0} MB, the limit for a workbook of its size. "
                    + "Save it as CSV.");
            }
        }
        catch (Exception e)
        {
            stream.Dispose();
            throw e as InputException ?? Damaged(e);
        }
    }

    public string Path { get; }

    public ZipArchive Archive { get; }

    public static IEnumerable<XElement> Children(XElement? parent, string name) =>
        parent?.Elements().Where(element => element.Name.LocalName == name) ?? [];

    public static XElement? Child(XElement? parent, string name) => Children(parent, name).FirstOrDefault();

    public static string? Attribute(XElement? element, string name) =>
        element?.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    public static bool IsDamage(Exception e) => e is XmlException or InvalidDataException or FormatException or OverflowException;

    public InputException Damaged(Exception? cause = null) =>
        new($"{Path} is not a workbook that can be read: it is damaged or cut short. Open it in a spreadsheet, and save it again.", cause);

    public ZipArchiveEntry? Find(string? part) =>
        Archive.Entries.FirstOrDefault(entry => entry.FullName.Replace('\\', '/').Equals(part, StringComparison.OrdinalIgnoreCase));

    /// <summary>A small part, whole; null if the workbook lacks it.</summary>
    public XElement? Load(string? part)
    {
        if (Find(part) is null)
        {
            return null;
        }

        using XmlReader reader = Read(part!, out _);
        return XElement.Load(reader);
    }

    /// <param name="limit">Must be renewed after each row or text, since it allows only so much for one.</param>
    public XmlReader Read(string part, out UnpackedStream limit)
    {
        string excess = $"{Path} has a row or a part that is longer than {LargestItemBytes >> 20} MB, which is the limit. Save it as CSV.";
        limit = new UnpackedStream((Find(part) ?? throw Damaged()).Open(), Path, LargestItemBytes, excess);
        return XmlReader.Create(limit, Settings);
    }

    /// <summary>The parts that this one refers to. The package itself is the part "".</summary>
    public (string? Id, string Kind, string Part)[] Links(string part)
    {
        int split = part.LastIndexOf('/') + 1;
        var origin = new Uri($"part://package/{part}");
        return [.. Children(Load($"{part[..split]}_rels/{part[split..]}.rels"), "Relationship").Select(Link)];

        (string?, string, string) Link(XElement link)
        {
            string target = Uri.TryCreate(origin, Attribute(link, "Target"), out Uri? uri) ? uri.AbsolutePath : "";
            return (Attribute(link, "Id"), (Attribute(link, "Type") ?? "").Split('/')[^1], Uri.UnescapeDataString(target).TrimStart('/'));
        }
    }

    public void Dispose() => Archive.Dispose();
}
